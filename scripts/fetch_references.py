from prodselect.normalization.references import fetch_references
from prodselect.runner.jobs import job

with job(snakemake, "Asking Bioconductor for files") as output:
    params = snakemake.params.job
    fetch_references(params["references"], params["geo"]).save(output.folder)
