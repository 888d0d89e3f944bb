"""What a run shows while it works, in place of Snakemake's record of every job."""
