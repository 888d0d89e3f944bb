from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.decompositions import archives_in, load_decompositions
from prodselect.cohort.cohort import Cohort
from prodselect.core.progress import with_progress
from prodselect.pipeline.answer import find_answer
from prodselect.pipeline.checks import check_answerable, check_each, targets_named
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_answer

with job(snakemake, "Finding the answer") as output:
    inputs, settings = snakemake.input, snakemake.params.settings
    targets = targets_named(snakemake.params.batch.targets, settings)
    cohorts = CohortSet(list(map(Cohort.load, inputs.matrices, inputs.folders)), settings.answer)
    check_each(check_answerable, targets, cohorts := cohorts.asked(settings.question))
    load_decompositions(cohorts.chosen, archives_in(inputs.series))
    for at, target in with_progress(enumerate(targets), len(targets), "targets"):
        answer = find_answer(target, cohorts, settings.compare_by)
        tables = [path for path in output.tables if path.parent.name == target.name]
        notes = cohorts.notes_with(target)
        write_answer(answer, notes, tables, output.answers[at], output.notes[at])
