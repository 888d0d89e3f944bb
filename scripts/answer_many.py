from prodselect.cohort.cohort import Cohort
from prodselect.runner.jobs import start_job
from prodselect.runner.many_targets import ManyTargets

start_job(snakemake.log[0])
inputs, wildcards, settings = snakemake.input, snakemake.wildcards, snakemake.params.job["settings"]
jobs = ManyTargets(
    settings,
    lambda: list(map(Cohort.load, inputs.matrices, inputs.folders)),
    inputs.series,
    inputs.prepared or None,
)
targets = list(settings.targets)[int(wildcards.part) :: int(wildcards.parts)]
jobs.finish(targets, snakemake.params.keeps_going)
