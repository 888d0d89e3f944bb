from pathlib import Path

from prodselect.analysis.conclusion import conclude
from prodselect.analysis.design import StudyDesign
from prodselect.analysis.evaluation import evaluate
from prodselect.analysis.replication_cohort import ReplicationCohort
from prodselect.analysis.resampling import draw_resamples
from prodselect.analysis.results import SubsetOutcome
from prodselect.analysis.target import TargetCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.json_files import read_json, write_json
from prodselect.methods.registry import methods_of

start_job(snakemake.log[0])
inputs, job, output = snakemake.input, snakemake.params.job, snakemake.output
matrix, index = GeneMatrix.load(inputs.matrix), GeneIndex.load(inputs.index)
target = TargetCohort.of(snakemake.wildcards.target, matrix, index, StudyDesign.load(inputs.design))
methods = methods_of(job["selection"])
others = list(map(ReplicationCohort.load, inputs.other_matrices, inputs.other_folders))
outcomes = [outcome for path in inputs.outcomes for outcome in read_json(path, list[SubsetOutcome])]
resamples = draw_resamples(len(target.matrix.samples), job["resampling"], target.design.groups)
result = evaluate(target, methods, resamples, outcomes)
folder = Path(output.cmse).parent
result = conclude(result, outcomes, methods, target, index, others, job["fdr"], folder)
write_json(output.result, result)
