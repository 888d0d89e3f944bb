from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
job = snakemake.params.job
steps.annotate_rows(job["annotation"], job["geo"], snakemake.input.review, snakemake.output.folder)
