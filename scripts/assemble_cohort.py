from prodselect.cohort.sample_table import write_sample_table
from prodselect.pipeline.cohort import assemble
from prodselect.pipeline.cohort_records import Membership
from prodselect.runner.jobs import job
from prodselect.sources.dataset import load_datasets

with job(snakemake, "Making the cohort") as output:
    settings, inputs = snakemake.params.job["assembly"], snakemake.input
    membership, datasets = Membership.load(inputs.review), load_datasets(inputs.datasets)
    matrix, assembly = assemble(settings, membership, datasets, output.folder)
    matrix.save(output.matrix)
    assembly.save(output.folder)
    write_sample_table(output.table, list(assembly.samples))
