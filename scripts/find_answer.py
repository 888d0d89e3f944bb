from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.answer.stored import open_cohorts
from prodselect.pipeline.answer import find_answer
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_answer

with job(snakemake, "Finding the answer") as output:
    inputs, settings = snakemake.input, snakemake.params.job
    cohorts = open_cohorts(
        inputs.matrices, inputs.folders, settings["answer"], settings["question"], inputs.repeated
    )
    load_decompositions(cohorts.chosen, archives_in(inputs.series))
    answer = find_answer(settings["target"], cohorts, settings["compare_by"])
    notes = cohorts.notes_with(settings["target"])
    write_answer(answer, notes, output.tables, output.answer, output.notes)
