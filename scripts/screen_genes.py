from prodselect.cohort.cohort import Cohort
from prodselect.comparison.tables import SCREEN
from prodselect.pipeline.comparison import screen_genes
from prodselect.pipeline.question import as_asked
from prodselect.runner.jobs import job
from prodselect.storage.table import write_tables

with job(snakemake, "Screening genes and finding shared patterns") as output:
    inputs, settings = snakemake.input, dict(snakemake.params.job)
    cohorts = list(map(Cohort.load, inputs.matrices, inputs.folders))
    first = as_asked(cohorts, settings.pop("question"))[0]
    write_tables([SCREEN], screen_genes(first=first, **settings), output.tables)
