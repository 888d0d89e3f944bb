from prodselect.analysis.design import StudyDesign
from prodselect.analysis.resampling import check_cohort_size
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job
from prodselect.matrix_file import MatrixFile
from prodselect.notes import Notes
from prodselect.sources.samples import members_of, read_samples

start_job(snakemake.log[0])
job, inputs, notes = snakemake.params.job, snakemake.input, Notes()
check_cohort_size(CohortSummary.load(inputs.assembled), job["folds"], job["fraction"])
members = members_of(read_samples(inputs.assembled))
design = StudyDesign.of(members, job["covariates"], job["group"], notes)
columns = MatrixFile(inputs.matrix).columns()
design.with_repeats(members, columns, notes).save(snakemake.output.folder)
notes.save(snakemake.output.folder)
