from pathlib import Path

from prodselect.report.provenance import write_provenance
from prodselect.runner.jobs import job
from prodselect.storage.notes import Notes

with job(snakemake, "Making the cohort") as output:
    inputs = snakemake.input
    asked = (Path(path).parent for path in (*inputs.targets, *inputs.links))
    notes = Notes.load([*inputs.cohorts, *asked])
    write_provenance(output.record, snakemake.params.job["settings"].config, notes)
