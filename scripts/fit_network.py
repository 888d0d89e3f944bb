from pathlib import Path

from prodselect.answer.stored import read_repeated
from prodselect.cohort.cohort import Cohort
from prodselect.pipeline.network import find_edges
from prodselect.runner.jobs import job
from prodselect.storage.json_files import read_json, write_json

with job(snakemake, "Fitting the network") as output:
    inputs = snakemake.input
    targets = read_json(Path(inputs.plan, f"{snakemake.wildcards.shard}.json"), list[str])
    cohorts = list(map(Cohort.load, inputs.matrices, inputs.folders))
    job_settings = snakemake.params.job | {"repeated": read_repeated(inputs.repeated)}
    write_json(output.edges, find_edges(targets, cohorts, **job_settings))
