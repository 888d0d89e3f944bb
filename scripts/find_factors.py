from pathlib import Path

from prodselect.analysis.factors import save_spectra, spectrum_of
from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.resampling import check_cohort_size, draw_resamples
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job

start_job(snakemake.log[0])
cohort, params = GeneMatrix.load(snakemake.input.matrix), snakemake.params
check_cohort_size(CohortSummary.load(snakemake.input.summary), params.resampling)
resamples = draw_resamples(len(cohort.samples), **params.resampling)
numbers = resamples.part(int(snakemake.wildcards.part), params.parts)
spectra = [spectrum_of(cohort.values, resamples.subsets[k], params.n_components) for k in numbers]
save_spectra(Path(snakemake.output.spectra), numbers, spectra)
