MODEL_NAMES = expand("{load}{runs}", load=CAMPAIGN.config.loads, runs=["", "-all"])
MODELS = expand(
    "results/models/{state}-{load}.nc",
    state=["operating", "idling"],
    load=MODEL_NAMES,
)


rule fit:
    input:
        "results/store.nc",
        CAMPAIGN.stamp("fit"),
    output:
        expand("results/models/{{state}}-{load}.nc", load=MODEL_NAMES),
    log:
        "logs/fit-{state}.log",
    wildcard_constraints:
        state="operating|idling",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    resources:
        **CAMPAIGN.resources(),
    shell:
        "{params.stage:q} fit . {wildcards.state} > {log} 2>&1"


rule models:
    localrule: True
    input:
        MODELS,


rule builtin:
    """The second fidelity. Its own runs are kept in builtin/, so it resumes."""
    input:
        "results/store.nc",
        CAMPAIGN.stamp("fit"),
        CAMPAIGN.stamp("lifetime"),
    output:
        "results/matched.csv",
    log:
        "logs/builtin.log",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    threads: CAMPAIGN.local_cpus
    resources:
        **CAMPAIGN.resources(),
    retries: CAMPAIGN.config.cluster.retries
    shell:
        "{params.stage:q} builtin . --cores {threads} > {log} 2>&1"


rule lifetime:
    input:
        MODELS,
        ["results/matched.csv"] if CAMPAIGN.config.lifetime.builtin_runs else [],
        "results/store.nc",
        CAMPAIGN.stamp("lifetime"),
    output:
        "results/lifetime.csv",
        "results/damage.csv",
    log:
        "logs/lifetime.log",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    resources:
        **CAMPAIGN.resources(),
    shell:
        "{params.stage:q} lifetime . > {log} 2>&1"
