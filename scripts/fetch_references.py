from prodselect.normalization.references import fetch_references
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
job = snakemake.params.job
fetch_references(job["references"], job["geo"]).save(snakemake.output.folder)
