from prodselect.cohort.dependence import groups_of
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.summary import CohortSummary
from prodselect.comparison.problems import preparing, store_prepared
from prodselect.comparison.resampling import check_cohort_size, draw_resamples
from prodselect.runner.jobs import start_job
from prodselect.sources.samples import members_of, read_samples

start_job(snakemake.log[0])
cohort, job = GeneMatrix.load(snakemake.input.matrix), snakemake.params.job
settings = job["resampling"]
check_cohort_size(CohortSummary.load(snakemake.input.assembled), settings.folds, settings.fraction)
members = members_of(read_samples(snakemake.input.assembled))
resamples = draw_resamples(len(members), settings, groups_of(members, settings.group))
subsets = resamples.part(int(snakemake.wildcards.part), int(snakemake.wildcards.parts))
store_prepared(snakemake.output.prepared, subsets, preparing(cohort.values, job["preparations"]))
