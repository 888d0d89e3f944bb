from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
rule, inputs, output = snakemake.params.job["rule"], snakemake.input, snakemake.output
steps.collapse(
    rule, inputs.matrix, inputs.assembled, inputs.annotated, output.matrix, output.folder
)
