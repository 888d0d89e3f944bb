from pathlib import Path

from prodselect.cohort.geo_access import GeoAccess
from prodselect.cohort.samples import read_samples, write_samples
from prodselect.cohort.shards import download_shard
from prodselect.jobs import start_job

start_job(snakemake.log[0])
params = snakemake.params
samples = list(
    read_samples(Path(snakemake.input.review, "shards", f"{snakemake.wildcards.shard}.json"))
)
download_shard(samples, GeoAccess(params.cache, params.geo), params.tolerant)
write_samples(Path(snakemake.output.shard), samples)
