from pathlib import Path

from prodselect.cohort.sheet import ParsedSheet
from prodselect.pipeline.cohort import import_dataset
from prodselect.runner.jobs import job
from prodselect.storage.json_files import read_json
from prodselect.storage.matrix_store import MatrixStore

with job(snakemake, "Reading the data") as output:
    if outdir := snakemake.params.outdir:  # only a download has one
        outdir.clear_dependents(Path(snakemake.output.folder))
    inputs, folder = snakemake.input, output.folder
    sheet = read_json(inputs.sheet, ParsedSheet) if inputs.sheet else None
    import_dataset(snakemake.params.job["request"], sheet, MatrixStore(folder)).save(folder)
