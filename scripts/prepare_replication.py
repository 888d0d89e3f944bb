from pathlib import Path

from prodselect.analysis.replication_cohort import prepare_replication
from prodselect.jobs import start_job

start_job(snakemake.log[0])
inputs, output = snakemake.input, snakemake.output
prepare_replication(
    snakemake.params.job["settings"],
    inputs.review,
    inputs.annotated,
    list(zip(inputs.matrices, inputs.indexes, strict=True)),
    Path(output.table),
    Path(output.matrix),
    Path(output.folder),
)
