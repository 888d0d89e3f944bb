import json
from pathlib import Path

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.link.data import LinkData
from prodselect.report.run_report import write_report
from prodselect.runner.jobs import job
from prodselect.storage.atomic import write_text
from prodselect.storage.json_files import read_json

with job(snakemake, "Writing the report") as output:
    inputs, settings = snakemake.input, snakemake.params.job["settings"]
    answers = (read_json(path, AnswerData) for path in inputs.answers)
    comparisons = {c.target: c for c in (read_json(p, Comparison) for p in inputs.comparisons)}
    provenance = json.loads(Path(inputs.provenance).read_bytes())
    figures = Path(inputs.cohort_figures).parent
    across = read_json(inputs.across, AcrossTargets) if inputs.across else None
    links = [read_json(path, LinkData) for path in inputs.links]
    summary = write_report(
        output.page, settings, answers, comparisons, provenance, figures, links, across
    )
    write_text(output.summary, summary)
