from prodselect.cohort import steps
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
design, inputs = snakemake.params.job["design"], snakemake.input
steps.check_design(
    design, inputs.assembled, inputs.matrix, inputs.collapsed, snakemake.output.folder
)
