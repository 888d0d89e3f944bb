from pathlib import Path

from prodselect.normalization.shards import download_shard, read_shard
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import write_json

start_job(snakemake.log[0])
job = snakemake.params.job
arrays = read_shard(Path(snakemake.input.review, "shards", f"{snakemake.wildcards.shard}.json"))
download_shard(arrays, job["geo"], job["tolerant"])
write_json(snakemake.output.shard, arrays)
