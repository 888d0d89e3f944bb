import json
from pathlib import Path

from prodselect.cohort.references import convert_references
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
params, notes = snakemake.params, Notes.load([snakemake.input.notes])
paths = json.loads(Path(snakemake.input.paths).read_bytes())
references = convert_references(paths, params.references, params.cache, notes)
references.save(Path(snakemake.output.references))
notes.save(Path(snakemake.output.notes))
