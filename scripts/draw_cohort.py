from pathlib import Path

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.cohort.samples import read_samples
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.report.cohort_figures import draw_cohort_figures

start_job(snakemake.log[0])
inputs, params = snakemake.input, snakemake.params
draw_cohort_figures(
    read_samples(inputs.samples),
    GeneMatrix.load(inputs.matrix).values,
    CohortSummary.load(inputs.summary).percentiles,
    params.covariates["names"],
    params.covariates["categorical"],
    params.max_gnuse,
    Path(snakemake.output.folder),
)
