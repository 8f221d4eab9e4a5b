from windlife.studies import STUDIES


rule study:
    """A study writes its figures beside this table."""
    input:
        lambda wildcards: CAMPAIGN.study_inputs(wildcards.study),
    output:
        "results/studies/{study}.csv",
    log:
        "logs/study-{study}.log",
    wildcard_constraints:
        study="|".join(STUDIES),
    params:
        stage=STAGE,
    threads:
        lambda wildcards: (
            CAMPAIGN.config.cluster.cpus
            if wildcards.study in ("inputs", "settings", "convergence")
            and not CAMPAIGN.config.cluster.mpi.launcher
            else 1
        )
    resources:
        **CAMPAIGN.resources(),
    shell:
        "{params.stage:q} study . {wildcards.study} --cores {threads} > {log} 2>&1"


rule studies:
    localrule: True
    input:
        expand("results/studies/{study}.csv", study=STUDIES),


for study in STUDIES:

    rule:
        name:
            study
        localrule: True
        input:
            f"results/studies/{study}.csv",
