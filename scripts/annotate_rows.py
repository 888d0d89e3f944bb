from pathlib import Path

from prodselect.cohort.annotation import annotate, save_annotation
from prodselect.cohort.datasets import SAMPLES
from prodselect.cohort.geo_access import GeoAccess
from prodselect.cohort.samples import members_of, read_samples
from prodselect.cohort.values import all_features
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
params, notes = snakemake.params, Notes()
rows = all_features(members_of(read_samples(Path(snakemake.input.review, SAMPLES))))
annotation = annotate(rows, params.settings, GeoAccess(params.cache, params.geo), notes)
save_annotation(Path(snakemake.output.annotation), annotation)
notes.save(Path(snakemake.output.notes))
