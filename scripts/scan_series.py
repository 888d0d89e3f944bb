from zipfile import ZipFile

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import ARCHIVE, save_decompositions
from prodselect.cohort.cohort import Cohort
from prodselect.runner.jobs import job

with job(snakemake, "Finding the answer") as output:
    inputs, params, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
    cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), params["answer"])
    cohorts = cohorts.asked(params["question"])
    output.folder.mkdir()
    with ZipFile(output.folder / ARCHIVE, "w") as archive:
        save_decompositions(cohorts, archive, int(wildcards.shard), int(wildcards.shards))
