from pathlib import Path

from prodselect.analysis.evaluation import evaluate
from prodselect.analysis.resampling import draw_resamples
from prodselect.analysis.result_tables import write_result_tables
from prodselect.analysis.results import SubsetOutcome
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.json_files import read_json, write_json
from prodselect.methods.registry import methods_of

start_job(snakemake.log[0])
inputs, job, output = snakemake.input, snakemake.params.job, snakemake.output
cohort = GeneMatrix.load(inputs.matrix)
result = evaluate(
    cohort,
    snakemake.wildcards.target,
    methods_of(job["selection"]),
    draw_resamples(len(cohort.samples), job["resampling"]),
    [outcome for path in inputs.outcomes for outcome in read_json(path, list[SubsetOutcome])],
)
write_result_tables(result, Path(output.cmse).parent)
write_json(output.result, result)
