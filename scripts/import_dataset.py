from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
snakemake.params.dependents.clear()
steps.import_dataset(
    snakemake.params.job["request"], snakemake.output.folder, snakemake.input.sheet
)
