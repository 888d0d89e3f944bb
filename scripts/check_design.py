from prodselect.pipeline.cohort import check_design
from prodselect.pipeline.cohort_records import Assembly, Genes
from prodselect.runner.jobs import start_job
from prodselect.storage.matrix_file import MatrixFile

start_job(snakemake.log[0])
design, inputs = snakemake.params.job["design"], snakemake.input
assembly, genes = Assembly.load(inputs.assembled), Genes.load(inputs.collapsed)
check_design(design, assembly, MatrixFile(inputs.matrix), genes).save(snakemake.output.folder)
