from pathlib import Path

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.cohort import Cohort
from prodselect.comparison.steps import as_the_methods_see
from prodselect.methods.registry import methods_of
from prodselect.network.fitting import fit_network
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import read_json, write_json

start_job(snakemake.log[0])
inputs, job = snakemake.input, snakemake.params.job
targets = read_json(Path(inputs.plan, f"{snakemake.wildcards.shard}.json"), list[str])
cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), job["answer"])
first = as_the_methods_see(cohorts.cohorts[0], job["uses_covariates"])
(method,) = methods_of(job["network"].selection)
write_json(snakemake.output.edges, fit_network(targets, cohorts, first, method))
