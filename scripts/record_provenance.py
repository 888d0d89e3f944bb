from pathlib import Path

from prodselect.report.provenance import write_provenance
from prodselect.runner.jobs import start_job
from prodselect.storage.notes import Notes

start_job(snakemake.log[0])
notes = Notes.load(snakemake.input.notes)
write_provenance(Path(snakemake.output.record), snakemake.params.job["settings"].config, notes)
