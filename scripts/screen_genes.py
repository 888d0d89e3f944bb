from prodselect.cohort.cohort import Cohort
from prodselect.comparison.tables import SCREEN
from prodselect.pipeline.comparison import screen_genes
from prodselect.runner.jobs import job
from prodselect.storage.table import write_tables

with job(snakemake, "Screening genes and finding shared patterns") as output:
    first = Cohort.load(snakemake.input.matrix, snakemake.input.folder)
    write_tables([SCREEN], screen_genes(first=first, **snakemake.params.job), output.tables)
