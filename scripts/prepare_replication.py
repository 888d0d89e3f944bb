from pathlib import Path

from prodselect.cohort.overlap import EarlierCohort
from prodselect.cohort.sample_table import write_sample_table
from prodselect.pipeline.cohort import finish_cohort
from prodselect.pipeline.cohort_records import Annotation, Membership
from prodselect.runner.jobs import start_job
from prodselect.sources.dataset import load_datasets

start_job(snakemake.log[0])
job, inputs, output = snakemake.params.job, snakemake.input, snakemake.output
matrix, record, samples = finish_cohort(
    job["settings"],
    Membership.load(inputs.review),
    Annotation.load(inputs.annotated),
    load_datasets(inputs.datasets),
    list(map(EarlierCohort.in_files, job["earlier"], inputs.matrices, inputs.indexes)),
    Path(output.folder),
)
matrix.save(output.matrix)
record.save(output.folder)
write_sample_table(Path(output.table), samples)
