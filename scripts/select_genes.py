import json
from pathlib import Path

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.procedure import Procedure
from prodselect.analysis.resampling import draw_resamples
from prodselect.analysis.selection import select_in_subsets, stored_adjustments
from prodselect.jobs import start_job

start_job(snakemake.log[0])
inputs, params, wildcards = snakemake.input, snakemake.params, snakemake.wildcards
cohort = GeneMatrix.load(inputs.matrix)
resamples = draw_resamples(len(cohort.samples), **params.resampling)
selections = select_in_subsets(
    cohort,
    wildcards.target,
    Procedure(**params.procedure),
    resamples,
    resamples.part(int(wildcards.part), params.parts),
    stored_adjustments(inputs.spectra, inputs.covariates),
)
Path(snakemake.output.selections).write_text(json.dumps(selections))
