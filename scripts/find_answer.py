from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.answer.tables import answer_tables
from prodselect.cohort.cohort import Cohort
from prodselect.pipeline.answer import find_answer
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import write_json
from prodselect.storage.notes import Notes
from prodselect.storage.table import write_tables

start_job(snakemake.log[0])
inputs, job = snakemake.input, snakemake.params.job
cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), job["answer"])
load_decompositions(cohorts, archives_in(inputs.series))
answer = find_answer(job["target"], cohorts, job["compare_by"])
write_tables(answer_tables(), answer, snakemake.output.tables)
write_json(snakemake.output.answer, answer)
Notes.joined([cohorts.notes, Notes(answer.decisions)]).save(snakemake.output.notes)
