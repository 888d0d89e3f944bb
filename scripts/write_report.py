import json
from pathlib import Path

from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.report.run_report import write_report
from prodselect.runner.jobs import start_job
from prodselect.storage.atomic import write_text
from prodselect.storage.json_files import read_json

start_job(snakemake.log[0])
inputs, output, settings = snakemake.input, snakemake.output, snakemake.params.job["settings"]
answers = (read_json(path, AnswerData) for path in inputs.answers)
comparisons = {own.target: own for own in (read_json(p, Comparison) for p in inputs.comparisons)}
provenance = json.loads(Path(inputs.provenance).read_bytes())
figures = Path(inputs.cohort_figures).parent
summary = write_report(Path(output.page), settings, answers, comparisons, provenance, figures)
write_text(output.summary, summary)
