from pathlib import Path

from prodselect.pipeline.cohort import collapse
from prodselect.pipeline.cohort_records import Annotation, Assembly
from prodselect.runner.jobs import start_job
from prodselect.storage.matrix_file import MatrixFile

start_job(snakemake.log[0])
rule, inputs, output = snakemake.params.job["rule"], snakemake.input, snakemake.output
assembly, annotation = Assembly.load(inputs.assembled), Annotation.load(inputs.annotated)
matrix, genes = collapse(rule, MatrixFile(inputs.matrix), assembly, annotation, Path(output.folder))
matrix.save(output.matrix)
genes.save(output.folder)
