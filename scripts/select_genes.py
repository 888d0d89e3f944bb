from prodselect.cohort.cohort import Cohort
from prodselect.pipeline.comparison import select_genes
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Selecting genes") as output:
    inputs, wildcards = snakemake.input, snakemake.wildcards
    first = Cohort.load(inputs.matrix, inputs.folder)
    shard = int(wildcards.shard), int(wildcards.shards)
    fits = select_genes(first=first, shard=shard, factors=inputs.prepared, **snakemake.params.job)
    write_json(output.fits, fits)
