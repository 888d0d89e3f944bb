from prodselect.cohort.cohort import Cohort
from prodselect.comparison.comparison import SubsetFits
from prodselect.pipeline.comparison import compare_methods
from prodselect.pipeline.question import as_asked
from prodselect.runner.jobs import job
from prodselect.runner.target_files import write_comparison
from prodselect.storage.json_files import read_json

with job(snakemake, "Judging the genes") as output:
    inputs, settings = snakemake.input, snakemake.params.job
    cohorts = as_asked(
        list(map(Cohort.load, inputs.matrices, inputs.folders)), settings["question"]
    )
    fits = [fit for path in inputs.fits for fit in read_json(path, list[SubsetFits])]
    comparison = compare_methods(cohorts=cohorts, fits=fits, **settings)
    write_comparison(comparison, output.tables, output.comparison)
