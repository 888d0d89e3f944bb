from prodselect.cohort.cohort import Cohort
from prodselect.comparison.steps import select_part
from prodselect.runner.jobs import start_job
from prodselect.storage.json_files import write_json
from prodselect.targets.view import TargetView

start_job(snakemake.log[0])
inputs, job, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
view = TargetView.of(job["target"], Cohort.load(inputs.matrix, inputs.folder))
part = int(wildcards.part), int(wildcards.parts)
fits = select_part(view, job["selection"], job["resampling"], part, inputs.prepared)
write_json(snakemake.output.fits, fits)
