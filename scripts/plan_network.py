from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.summary import CohortSummary
from prodselect.network.shards import split_targets
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Fitting the network") as output:
    inputs, targets = snakemake.input, snakemake.params.job["network"].targets
    samples = CohortSummary.load(inputs.assembled).n_samples
    for number, shard in enumerate(split_targets(targets, GeneIndex.load(inputs.index), samples)):
        write_json(output.folder / f"{number:02}.json", shard)
