from prodselect.cohort.sheet import parse_sheet
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Reading the data") as output:
    write_json(output.sheet, parse_sheet(snakemake.params.job["sheet"]))
