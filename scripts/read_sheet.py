from prodselect.cohort.sheet import parse_sheet
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import write_json

start_job(snakemake.log[0])
write_json(snakemake.output.sheet, parse_sheet(snakemake.params.job["sheet"]))
