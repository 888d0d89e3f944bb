from pathlib import Path

from prodselect.cohort.array_store import ArrayStore
from prodselect.cohort.datasets import NOTES
from prodselect.cohort.references import References
from prodselect.cohort.review import read_failures, review_cohort
from prodselect.cohort.roster import build_roster
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
inputs, settings = snakemake.input, snakemake.params.settings
notes = Notes.load([*(Path(folder, NOTES) for folder in inputs.datasets), *inputs.notes])
samples = build_roster(inputs.datasets, inputs.sheet[0] if inputs.sheet else None, settings, notes)
store = ArrayStore(References.load(inputs.references[0])) if inputs.references else None
failures = read_failures(inputs.earlier, inputs.shards)
review_cohort(samples, settings, store, failures, Path(snakemake.output.folder), notes)
