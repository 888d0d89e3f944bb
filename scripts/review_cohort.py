from prodselect.cohort.sheet import ParsedSheet
from prodselect.normalization.references import References
from prodselect.pipeline.cohort import review
from prodselect.pipeline.cohort_records import ArrayRequest
from prodselect.runner.jobs import job
from prodselect.sources.dataset import load_datasets
from prodselect.storage.json_files import read_json

with job(snakemake, "Making the cohort") as output:
    inputs = snakemake.input
    review(
        snakemake.params.job["membership"],
        load_datasets(inputs.datasets),
        read_json(inputs.sheet, ParsedSheet) if inputs.sheet else None,
        References.load(inputs.references) if inputs.references else None,
        ArrayRequest.load(inputs.earlier, inputs.shards) if inputs.earlier else None,
    ).save(output.folder)
