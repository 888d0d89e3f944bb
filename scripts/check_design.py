from prodselect.analysis.design import StudyDesign
from prodselect.analysis.resampling import check_cohort_size
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.notes import Notes
from prodselect.sources.samples import members_of, read_samples

start_job(snakemake.log[0])
job, assembled, notes = snakemake.params.job, snakemake.input.assembled, Notes()
check_cohort_size(CohortSummary.load(assembled), job["folds"], job["fraction"])
members = members_of(read_samples(assembled))
StudyDesign.of(members, job["covariates"], notes).save(snakemake.output.folder)
notes.save(snakemake.output.folder)
