from pathlib import Path

from prodselect.normalization.shards import download_shard, read_shard
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Downloading arrays") as output:
    params = snakemake.params.job
    arrays = read_shard(Path(snakemake.input.review, "shards", f"{snakemake.wildcards.shard}.json"))
    download_shard(arrays, params["geo"], params["tolerant"])
    write_json(output.shard, arrays)
