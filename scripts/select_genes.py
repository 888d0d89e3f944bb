from prodselect.analysis.design import StudyDesign
from prodselect.analysis.outcomes import select_in_subsets
from prodselect.analysis.resampling import draw_resamples
from prodselect.analysis.target import TargetCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.json_files import write_json
from prodselect.methods.registry import methods_of, preparations_of

start_job(snakemake.log[0])
inputs, job, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
matrix, index = GeneMatrix.load(inputs.matrix), GeneIndex.load(inputs.index)
target = TargetCohort.of(wildcards.target, matrix, index, StudyDesign.load(inputs.design))
methods = methods_of(job["selection"])
resamples = draw_resamples(len(target.matrix.samples), job["resampling"], target.design.groups)
subsets = resamples.part(int(wildcards.part), int(wildcards.parts))
prepared = target.prepared(preparations_of(methods), inputs.prepared)
write_json(snakemake.output.outcomes, select_in_subsets(target, methods, subsets, prepared))
