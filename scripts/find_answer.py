from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.cohort.cohort import Cohort
from prodselect.pipeline.answer import find_answer
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_answer

with job(snakemake, "Finding the answer") as output:
    inputs, settings = snakemake.input, snakemake.params.job
    cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), settings["answer"])
    load_decompositions(cohorts, archives_in(inputs.series))
    answer = find_answer(settings["target"], cohorts, settings["compare_by"])
    write_answer(answer, cohorts, output.tables, output.answer, output.notes)
