from pathlib import Path

import numpy as np

from prodselect.analysis.covariates import covariate_matrix
from prodselect.analysis.resampling import check_cohort_size
from prodselect.cohort.samples import members_of, read_samples
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
params, notes = snakemake.params, Notes()
check_cohort_size(CohortSummary.load(snakemake.input.summary), params.resampling)
members = members_of(read_samples(snakemake.input.samples))
np.save(snakemake.output.covariates, covariate_matrix(members, notes, **params.covariates))
notes.save(Path(snakemake.output.notes))
