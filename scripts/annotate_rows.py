from prodselect.pipeline.cohort import annotate_rows
from prodselect.pipeline.cohort_records import Membership
from prodselect.runner.jobs import job
from prodselect.sources.dataset import load_datasets

with job(snakemake, "Making the cohort") as output:
    params, inputs = snakemake.params.job, snakemake.input
    membership, datasets = Membership.load(inputs.review), load_datasets(inputs.datasets)
    annotate_rows(params["annotation"], params["geo"], membership, datasets).save(output.folder)
