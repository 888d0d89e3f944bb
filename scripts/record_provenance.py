from pathlib import Path

from prodselect.jobs import start_job
from prodselect.notes import Notes
from prodselect.report.provenance import write_provenance

start_job(snakemake.log[0])
notes = Notes.load(snakemake.input.notes)
write_provenance(Path(snakemake.output.record), snakemake.params.job["settings"].config, notes)
