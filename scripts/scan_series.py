from pathlib import Path
from zipfile import ZipFile

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import ARCHIVE, save_decompositions
from prodselect.cohort.cohort import Cohort
from prodselect.runner.jobs import start_job
from prodselect.storage.atomic import atomic_path

start_job(snakemake.log[0])
inputs, job, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), job["answer"])
with atomic_path(Path(snakemake.output.folder, ARCHIVE)) as path, ZipFile(path, "w") as archive:
    save_decompositions(cohorts, archive, int(wildcards.part), int(wildcards.parts))
