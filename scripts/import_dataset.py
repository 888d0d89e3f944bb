from prodselect.cohort.sheet import ParsedSheet
from prodselect.pipeline.cohort import import_dataset
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import read_json
from prodselect.storage.matrix_store import MatrixStore

start_job(snakemake.log[0])
snakemake.params.dependents.clear()
inputs, folder = snakemake.input, snakemake.output.folder
sheet = read_json(inputs.sheet, ParsedSheet) if inputs.sheet else None
import_dataset(snakemake.params.job["request"], sheet, MatrixStore(folder)).save(folder)
