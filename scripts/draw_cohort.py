from pathlib import Path

from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.report.cohort_figures import draw_cohort_figures
from prodselect.runner.jobs import start_job
from prodselect.sources.samples import read_samples

start_job(snakemake.log[0])
inputs, job = snakemake.input, snakemake.params.job
draw_cohort_figures(
    read_samples(inputs.assembled),
    GeneMatrix.load(inputs.matrix).values,
    CohortSummary.load(inputs.assembled).percentiles,
    job["covariates"],
    job["max_gnuse"],
    Path(snakemake.output.folder),
)
