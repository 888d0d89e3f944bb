from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.report.cohort_figures import draw_cohort_figures
from prodselect.runner.jobs import job
from prodselect.sources.samples import read_samples

with job(snakemake, "Making the cohort") as output:
    inputs, params = snakemake.input, snakemake.params.job
    draw_cohort_figures(
        read_samples(inputs.assembled),
        GeneMatrix.load(inputs.matrix).values,
        CohortSummary.load(inputs.assembled).percentiles,
        params["covariates"],
        params["max_gnuse"],
        output.folder,
    )
