from pathlib import Path

from prodselect.cohort.assemble import assemble_probe_sets
from prodselect.cohort.datasets import NOTES, SAMPLES
from prodselect.cohort.samples import read_samples, write_sample_table, write_samples
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
review, output, params = Path(snakemake.input.review), snakemake.output, snakemake.params
samples, notes = list(read_samples(review / SAMPLES)), Notes.load([review / NOTES])
summary = assemble_probe_sets(
    samples, Path(output.matrix), params.max_missing, params.quantile, notes
)
write_sample_table(Path(output.table), samples)
write_samples(Path(output.samples), samples)
summary.save(Path(output.summary))
notes.save(Path(output.notes))
