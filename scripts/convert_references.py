from prodselect.normalization.references import ReferenceFiles, convert_references
from prodselect.runner.jobs import job

with job(snakemake, "Normalizing arrays") as output:
    params, files = snakemake.params.job, ReferenceFiles.load(snakemake.input.fetched)
    convert_references(params["references"], params["geo"].cache, files).save(output.folder)
