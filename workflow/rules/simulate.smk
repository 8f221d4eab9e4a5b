rule simulate:
    """Run one batch. Its results go to runs/, where a failed job cannot delete them."""
    output:
        touch("work/plans/{plan}/{batch}.done"),
    log:
        "logs/simulate/{plan}-{batch}.log",
    wildcard_constraints:
        plan=r"[a-z0-9]+",
        batch=r"\d+",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    threads: CAMPAIGN.config.cluster.cpus
    resources:
        **CAMPAIGN.resources(batch=True),
    retries: CAMPAIGN.config.cluster.retries
    shell:
        "{params.stage:q} simulate . {wildcards.plan} {wildcards.batch} --cores {threads} > {log} 2>&1"


rule store:
    """Gather the runs. Local, since only the process that planned knows the batches."""
    localrule: True
    input:
        CAMPAIGN.batches,
        CAMPAIGN.stamp("store"),
    output:
        "results/store.nc",
        "results/cpu-time.csv",
    log:
        "logs/store.log",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    shell:
        "{params.stage:q} store . > {log} 2>&1"
