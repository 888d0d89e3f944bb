from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
inputs = snakemake.input
steps.review(
    snakemake.params.job["membership"],
    inputs.datasets,
    snakemake.output.folder,
    sheet=inputs.sheet,
    references=inputs.references,
    earlier=inputs.earlier,
    shards=inputs.shards,
)
