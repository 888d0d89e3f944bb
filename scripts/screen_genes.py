from pathlib import Path

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.screening import write_screen
from prodselect.analysis.target import TargetCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.notes import Notes

start_job(snakemake.log[0])
cohort, index = GeneMatrix.load(snakemake.input.matrix), GeneIndex.load(snakemake.input.index)
design = StudyDesign.plain(len(cohort.samples))
target = TargetCohort.of(snakemake.wildcards.target, cohort, index, design)
keep = snakemake.params.job["keep"]
write_screen(Path(snakemake.output.table), target.matrix, index, target.row, keep)
Notes(target.decisions).save(snakemake.output.notes)
