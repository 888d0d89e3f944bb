from zipfile import ZipFile

from prodselect.answer.decompositions import ARCHIVE, save_decompositions
from prodselect.answer.stored import open_cohorts
from prodselect.runner.jobs import job

with job(snakemake, "Finding the answer") as output:
    inputs, params, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
    cohorts = open_cohorts(
        inputs.matrices, inputs.folders, params["answer"], params["question"], inputs.repeated
    )
    output.folder.mkdir()
    with ZipFile(output.folder / ARCHIVE, "w") as archive:
        save_decompositions(cohorts, archive, int(wildcards.shard), int(wildcards.shards))
