from pathlib import Path

from prodselect.cohort.references import References
from prodselect.cohort.samples import read_samples, write_samples
from prodselect.cohort.shards import normalize_shard
from prodselect.jobs import start_job

start_job(snakemake.log[0])
samples = list(read_samples(snakemake.input.shard))
normalize_shard(samples, References.load(snakemake.input.references), snakemake.params.keep_raw)
write_samples(Path(snakemake.output.shard), samples)
