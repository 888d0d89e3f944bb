"""Snakemake finds a logger plugin by the name of its package."""
