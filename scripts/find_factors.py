from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.problems import store_prepared
from prodselect.pipeline.cohort_records import Assembly
from prodselect.pipeline.comparison import find_factors
from prodselect.runner.jobs import job

with job(snakemake, "Screening genes and finding shared patterns") as output:
    inputs, wildcards = snakemake.input, snakemake.wildcards
    matrix, assembly = GeneMatrix.load(inputs.matrix), Assembly.load(inputs.assembled)
    shard = int(wildcards.shard), int(wildcards.shards)
    store_prepared(output.prepared, *find_factors(matrix, assembly, shard, **snakemake.params.job))
