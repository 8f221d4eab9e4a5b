"""From a site and a turbine to a report. The working directory is the campaign's folder."""

import sys

from snakemake.utils import min_version

from windlife.launcher.snakefile import Workflow

min_version("9.0")

# Validates config.yaml, with --configfile and --config laid over it.
CAMPAIGN = Workflow(config, workflow)
STAGE = [sys.executable, "-m", "windlife", "stage"]
ENVIRONMENT = f"{workflow.basedir}/envs/openfast.yaml"


rule all:
    default_target: True
    localrule: True
    input:
        "results/report.html",


include: "workflow/rules/simulate.smk"
include: "workflow/rules/lifetime.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"
