from prodselect.normalization.normalize import normalize_shard
from prodselect.normalization.references import References
from prodselect.normalization.shards import read_shard
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Normalizing arrays") as output:
    arrays, references = (
        read_shard(snakemake.input.shard),
        References.load(snakemake.input.references),
    )
    normalize_shard(arrays, references, snakemake.params.job["keep_raw"])
    write_json(output.shard, arrays)
