from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
settings, output = snakemake.params.job["assembly"], snakemake.output
steps.assemble(settings, snakemake.input.review, output.table, output.matrix, output.folder)
