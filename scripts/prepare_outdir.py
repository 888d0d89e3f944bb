from prodselect.runner.jobs import start_job
from prodselect.runner.switching import clear_and_record

start_job(snakemake.log[0])
job = snakemake.params.job
clear_and_record(job["outdir"], job["stale"], job["current"])
