from pathlib import Path

from prodselect.cohort.datasets import import_table
from prodselect.cohort.roster import sheet_ids
from prodselect.jobs import start_job

start_job(snakemake.log[0])
params = snakemake.params
hints = sheet_ids(snakemake.input.sheet, params.sheet_format)
import_table(params.dataset, Path(snakemake.output.folder), params.platform, hints)
