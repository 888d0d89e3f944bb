from prodselect.cohort.cohort import Cohort
from prodselect.comparison.comparison import SubsetFits
from prodselect.comparison.steps import as_the_methods_see, compare
from prodselect.comparison.tables import comparison_tables
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.table import write_tables
from prodselect.targets.view import TargetView

start_job(snakemake.log[0])
inputs, job = snakemake.input, snakemake.params.job
first, *others = map(Cohort.load, inputs.matrices, inputs.folders)
view = TargetView.of(job["target"], as_the_methods_see(first, job["uses_covariates"]))
fits = [fit for path in inputs.fits for fit in read_json(path, list[SubsetFits])]
result = compare(view, others, job["selection"], job["resampling"], fits)
write_tables(comparison_tables(), result, snakemake.output.tables)
write_json(snakemake.output.comparison, result)
