from pathlib import Path

from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.screening import write_screen
from prodselect.cohort.annotation import load_annotation
from prodselect.cohort.genes import explain_absences
from prodselect.cohort.summary import CohortSummary
from prodselect.jobs import start_job

start_job(snakemake.log[0])
inputs = snakemake.input
cohort, summary = GeneMatrix.load(inputs.matrix), CohortSummary.load(inputs.summary)
absences = explain_absences(load_annotation(inputs.annotation), summary.too_incomplete)
target = cohort.target_row(snakemake.wildcards.target, absences)
write_screen(Path(snakemake.output.table), cohort, target, snakemake.params.keep)
