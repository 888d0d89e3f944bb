from prodselect.pipeline.cohort import collapse
from prodselect.pipeline.cohort_records import Annotation, Assembly
from prodselect.runner.jobs import job
from prodselect.storage.matrix_file import MatrixFile

with job(snakemake, "Making the cohort") as output:
    rule, inputs = snakemake.params.job["rule"], snakemake.input
    assembly, annotation = Assembly.load(inputs.assembled), Annotation.load(inputs.annotated)
    matrix, genes = collapse(rule, MatrixFile(inputs.matrix), assembly, annotation, output.folder)
    matrix.save(output.matrix)
    genes.save(output.folder)
