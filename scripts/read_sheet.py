from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
steps.read_sheet(snakemake.params.job["sheet"], snakemake.output.sheet)
