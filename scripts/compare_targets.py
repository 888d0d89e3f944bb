from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.answer.tables import ACROSS_TABLES
from prodselect.report.targets_figure import draw_targets_figures
from prodselect.runner.jobs import job
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.table import write_tables

with job(snakemake, "Finding the answer") as output:
    across = AcrossTargets.of(read_json(path, AnswerData) for path in snakemake.input.answers)
    write_tables(ACROSS_TABLES, across, output.tables)
    write_json(output.across, across)
    draw_targets_figures(across, output.figures)
