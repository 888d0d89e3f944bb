import json
from pathlib import Path

from prodselect.analysis.results import TargetResult
from prodselect.atomic import write_text
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.json_files import read_json
from prodselect.report.analysis_page import write_analysis_page
from prodselect.report.terminal import summary_text
from prodselect.sources.samples import read_samples

start_job(snakemake.log[0])
inputs, output, settings = snakemake.input, snakemake.output, snakemake.params.job["settings"]
results = [read_json(path, TargetResult) for path in inputs.results]
write_analysis_page(
    Path(output.page),
    settings,
    results,
    read_samples(inputs.assembled),
    CohortSummary.load(inputs.assembled),
    GeneIndex.load(inputs.index).genes,
    json.loads(Path(inputs.provenance).read_bytes()),
    Path(inputs.cohort_figures).parent,
)
write_text(output.summary, summary_text(results, settings))
