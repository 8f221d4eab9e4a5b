MODELS = expand(
    "results/models/{state}-{load}.nc",
    state=["operating", "idling"],
    load=CAMPAIGN.config.loads,
)


rule fit:
    input:
        "results/store.nc",
        CAMPAIGN.stamp("fit"),
    output:
        expand("results/models/{{state}}-{load}.nc", load=CAMPAIGN.config.loads),
    log:
        "logs/fit-{state}.log",
    wildcard_constraints:
        state="operating|idling",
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


rule lifetime:
    localrule: True
    input:
        MODELS,
        "results/store.nc",
        CAMPAIGN.stamp("lifetime"),
    output:
        "results/lifetime.csv",
    log:
        "logs/lifetime.log",
    params:
        stage=STAGE,
    shell:
        "{params.stage:q} lifetime . > {log} 2>&1"
