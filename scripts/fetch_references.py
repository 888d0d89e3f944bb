import json
from pathlib import Path

from prodselect.cohort.geo_access import GeoAccess
from prodselect.cohort.references import fetch_references
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
params, notes = snakemake.params, Notes()
paths = fetch_references(params.references, GeoAccess(params.cache, params.geo).downloader, notes)
Path(snakemake.output.paths).write_text(json.dumps(paths))
notes.save(Path(snakemake.output.notes))
