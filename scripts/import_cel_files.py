from pathlib import Path

from prodselect.cohort.datasets import import_cel_files
from prodselect.jobs import start_job

start_job(snakemake.log[0])
import_cel_files(snakemake.params.dataset, Path(snakemake.output.folder))
