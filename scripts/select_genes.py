from prodselect.cohort.cohort import Cohort
from prodselect.pipeline.comparison import select_genes
from prodselect.pipeline.question import as_asked
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Selecting genes") as output:
    inputs, wildcards, settings = snakemake.input, snakemake.wildcards, dict(snakemake.params.job)
    cohorts = list(map(Cohort.load, inputs.matrices, inputs.folders))
    first = as_asked(cohorts, settings.pop("question"))[0]
    shard = int(wildcards.shard), int(wildcards.shards)
    fits = select_genes(first=first, shard=shard, factors=inputs.prepared, **settings)
    write_json(output.fits, fits)
