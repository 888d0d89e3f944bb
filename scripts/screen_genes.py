from prodselect.cohort.cohort import Cohort
from prodselect.comparison.resampling import check_cohort_size
from prodselect.comparison.screening import screen
from prodselect.comparison.steps import first_view
from prodselect.comparison.tables import SCREEN
from prodselect.runner.jobs import start_job
from prodselect.storage.table import write_tables

start_job(snakemake.log[0])
cohort, job = Cohort.load(snakemake.input.matrix, snakemake.input.folder), snakemake.params.job
check_cohort_size(cohort.summary, job["folds"], job["fraction"])
rows = screen(first_view(job["target"], cohort), job["keep"])
write_tables([SCREEN], rows, snakemake.output.tables)
