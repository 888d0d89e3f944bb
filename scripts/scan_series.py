from pathlib import Path

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.series_files import write_share
from prodselect.cohort.cohort import Cohort
from prodselect.runner.jobs import start_job

start_job(snakemake.log[0])
inputs, job, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), job["answer"])
write_share(cohorts, int(wildcards.part), int(wildcards.parts), Path(snakemake.output.folder))
