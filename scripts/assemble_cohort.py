from pathlib import Path

from prodselect.cohort.sample_table import write_sample_table
from prodselect.pipeline.cohort import assemble
from prodselect.pipeline.cohort_records import Membership
from prodselect.runner.jobs import start_job
from prodselect.sources.dataset import load_datasets

start_job(snakemake.log[0])
settings, inputs, output = snakemake.params.job["assembly"], snakemake.input, snakemake.output
membership, datasets = Membership.load(inputs.review), load_datasets(inputs.datasets)
matrix, assembly = assemble(settings, membership, datasets, Path(output.folder))
matrix.save(output.matrix)
assembly.save(output.folder)
write_sample_table(Path(output.table), list(assembly.samples))
