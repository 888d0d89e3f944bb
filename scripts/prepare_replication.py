from prodselect.cohort.overlap import EarlierCohort
from prodselect.cohort.sample_table import write_sample_table
from prodselect.pipeline.cohort import finish_cohort
from prodselect.pipeline.cohort_records import Annotation, Membership
from prodselect.runner.jobs import job
from prodselect.sources.dataset import load_datasets

with job(snakemake, "Making the cohort") as output:
    params, inputs = snakemake.params.job, snakemake.input
    matrix, record, samples = finish_cohort(
        params["settings"],
        Membership.load(inputs.review),
        Annotation.load(inputs.annotated),
        load_datasets(inputs.datasets),
        list(map(EarlierCohort.in_files, params["earlier"], inputs.matrices, inputs.indexes)),
        output.folder,
    )
    matrix.save(output.matrix)
    record.save(output.folder)
    write_sample_table(output.table, samples)
