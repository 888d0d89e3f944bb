from prodselect.analysis.design import StudyDesign
from prodselect.analysis.outcomes import select_in_subsets
from prodselect.analysis.problems import reading_prepared
from prodselect.analysis.resampling import draw_resamples
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.json_files import write_json
from prodselect.methods.registry import methods_of

start_job(snakemake.log[0])
inputs, job, wildcards = snakemake.input, snakemake.params.job, snakemake.wildcards
cohort, design = GeneMatrix.load(inputs.matrix), StudyDesign.load(inputs.design)
resamples = draw_resamples(len(cohort.samples), job["resampling"], design.groups)
outcomes = select_in_subsets(
    cohort,
    cohort.target_row(wildcards.target),
    methods_of(job["selection"]),
    resamples.part(int(wildcards.part), job["parts"]),
    design,
    reading_prepared(inputs.prepared),
)
write_json(snakemake.output.outcomes, outcomes)
