from prodselect.answer.stored import open_cohorts, repeated_samples
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Finding the answer") as output:
    inputs, params = snakemake.input, snakemake.params.job
    cohorts = open_cohorts(inputs.matrices, inputs.folders, params["answer"], params["question"])
    write_json(output.repeated, repeated_samples(cohorts))
