from pathlib import Path

from prodselect.analysis.results import TargetResult
from prodselect.jobs import start_job
from prodselect.json_files import read_json
from prodselect.report.target_figures import draw_target_figures

start_job(snakemake.log[0])
result = read_json(snakemake.input.result, TargetResult)
draw_target_figures(result, Path(snakemake.output.folder), snakemake.threads)
