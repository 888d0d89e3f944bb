import json
from pathlib import Path

from prodselect.analysis.results import TargetResult
from prodselect.cohort.samples import read_samples
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.report.analysis_page import write_analysis_page
from prodselect.report.terminal import summary_text

start_job(snakemake.log[0])
inputs, output = snakemake.input, snakemake.output
results = [TargetResult.load(path) for path in inputs.results]
provenance = json.loads(Path(inputs.provenance).read_bytes())
write_analysis_page(
    Path(output.page),
    results,
    read_samples(inputs.samples),
    CohortSummary.load(inputs.summary),
    json.loads(Path(inputs.genes).read_bytes()),
    provenance,
    Path(inputs.cohort_figures).parent,
)
Path(output.summary).write_text(summary_text(results, provenance["config"]), "utf-8", "replace")
