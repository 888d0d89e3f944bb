from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.report.comparison_figures import draw_target_figures
from prodselect.runner.jobs import job
from prodselect.storage.json_files import read_json

with job(snakemake, "Writing the report") as output:
    inputs = snakemake.input
    answer = read_json(inputs.answer, AnswerData)
    result = read_json(inputs.comparison[0], Comparison) if inputs.comparison else None
    ranks = snakemake.params.job["answer"].ranks
    draw_target_figures(answer, result, output.folder, snakemake.threads, ranks)
