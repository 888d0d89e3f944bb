from prodselect.pipeline.cohort import annotate_rows
from prodselect.pipeline.cohort_records import Membership
from prodselect.runner.jobs import start_job
from prodselect.sources.dataset import load_datasets

start_job(snakemake.log[0])
job, inputs = snakemake.params.job, snakemake.input
membership, datasets = Membership.load(inputs.review), load_datasets(inputs.datasets)
annotate_rows(job["annotation"], job["geo"], membership, datasets).save(snakemake.output.folder)
