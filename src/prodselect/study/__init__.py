"""From a config to cohorts and answers in this process, without Snakemake."""
