from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
settings, inputs, output = snakemake.params.job["settings"], snakemake.input, snakemake.output
earlier = list(zip(snakemake.params.job["earlier"], inputs.matrices, inputs.indexes, strict=True))
steps.finish_cohort(
    settings, inputs.review, inputs.annotated, earlier, output.table, output.matrix, output.folder
)
