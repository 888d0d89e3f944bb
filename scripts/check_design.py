from prodselect.pipeline.cohort import check_design
from prodselect.pipeline.cohort_records import Assembly, Genes
from prodselect.runner.jobs import job
from prodselect.storage.matrix_file import MatrixFile

with job(snakemake, "Making the cohort") as output:
    design, inputs = snakemake.params.job["design"], snakemake.input
    assembly, genes = Assembly.load(inputs.assembled), Genes.load(inputs.collapsed)
    check_design(design, assembly, MatrixFile(inputs.matrix), genes).save(output.folder)
