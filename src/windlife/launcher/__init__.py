"""The only package that knows of Snakemake."""
