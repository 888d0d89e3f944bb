from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.answer.stored import open_cohorts
from prodselect.core.progress import with_progress
from prodselect.pipeline.answer import find_answer
from prodselect.pipeline.checks import check_answerable, check_each, targets_named
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_answer

with job(snakemake, "Finding the answer") as output:
    inputs, settings = snakemake.input, snakemake.params.settings
    targets = targets_named(snakemake.params.batch.targets, settings)
    cohorts = open_cohorts(
        inputs.matrices, inputs.folders, settings.answer, settings.question, inputs.repeated
    )
    check_each(check_answerable, targets, cohorts)
    load_decompositions(cohorts.chosen, archives_in(inputs.series))
    for at, target in with_progress(enumerate(targets), len(targets), "targets"):
        answer = find_answer(target, cohorts, settings.compare_by)
        tables = [path for path in output.tables if path.parent.name == target.name]
        notes = cohorts.notes_with(target)
        write_answer(answer, notes, tables, output.answers[at], output.notes[at])
