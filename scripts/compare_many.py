from prodselect.cohort.cohort import Cohort
from prodselect.comparison.tables import SCREEN
from prodselect.core.progress import with_progress
from prodselect.pipeline.checks import check_each, targets_named
from prodselect.pipeline.comparison import first_view, run_comparison
from prodselect.pipeline.question import as_asked
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_comparison

with job(snakemake, "Selecting genes") as output:
    inputs, settings = snakemake.input, snakemake.params.settings
    targets = targets_named(snakemake.params.batch.targets, settings)
    cohorts = as_asked(list(map(Cohort.load, inputs.matrices, inputs.folders)), settings.question)
    check_each(first_view, targets, cohorts[0])
    for at, target in with_progress(enumerate(targets), len(targets), "targets"):
        screen, comparison = run_comparison(target, cohorts, settings, *inputs.prepared)
        SCREEN.write(screen, output.screens[at].parent)
        tables = [path for path in output.tables if path.parent.name == target.name]
        write_comparison(comparison, tables, output.comparisons[at])
