from prodselect.runner.batches import drop_other_batches
from prodselect.runner.jobs import job
from prodselect.runner.typos import refuse_typos
from prodselect.storage.atomic import write_text
from prodselect.storage.json_files import write_json

with job(snakemake, "Reading the data") as output:
    outdir, params = snakemake.params.outdir, snakemake.params
    refuse_typos(outdir, params.cohorts)
    outdir.clear_stale()
    drop_other_batches(outdir.path, params.batches)
    for stage, path in zip(outdir.stale, output.settings, strict=True):
        write_text(path, stage.text)
    for batch, path in zip(params.new_batches, output.batches, strict=True):
        write_json(path, batch)
