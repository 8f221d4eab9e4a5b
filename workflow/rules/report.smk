rule report:
    """The page shows every study that has run, so it follows those too."""
    input:
        "results/lifetime.csv",
        CAMPAIGN.reported_studies,
    output:
        "results/report.html",
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    params:
        stage=STAGE,
    resources:
        **CAMPAIGN.resources(),
    shell:
        "{params.stage:q} report . > {log} 2>&1"
