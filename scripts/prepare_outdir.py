from pathlib import Path

from prodselect.runner.jobs import start_job
from prodselect.runner.records import clear_and_record

start_job(snakemake.log[0])
job = snakemake.params.job
clear_and_record(Path(job["outdir"]), job["stale"], job["leftovers"], job["current"])
