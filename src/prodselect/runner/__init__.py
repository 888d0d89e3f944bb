"""All that serves Snakemake: stages, outputs, the results folder, workload and progress."""
