from pathlib import Path

from prodselect.analysis.screening import write_screen
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.cohort.genes import GeneIndex
from prodselect.jobs import start_job

start_job(snakemake.log[0])
cohort, index = GeneMatrix.load(snakemake.input.matrix), GeneIndex.load(snakemake.input.index)
target = cohort.target_row(snakemake.wildcards.target, index.absences)
write_screen(Path(snakemake.output.table), cohort, index, target, snakemake.params.job["keep"])
