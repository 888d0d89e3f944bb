from prodselect.normalization.references import ReferenceFiles, convert_references
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
job, files = snakemake.params.job, ReferenceFiles.load(snakemake.input.fetched)
convert_references(job["references"], job["geo"].cache, files).save(snakemake.output.folder)
