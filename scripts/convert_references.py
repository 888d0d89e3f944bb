from prodselect.normalization.references import convert_references
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
job, fetched = snakemake.params.job, snakemake.input.fetched
convert_references(job["references"], job["geo"].cache, fetched, snakemake.output.folder)
