from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.summary import CohortSummary
from prodselect.network.shards import only_scans, split_targets
from prodselect.runner.jobs import job
from prodselect.storage.json_files import write_json

with job(snakemake, "Fitting the network") as output:
    inputs, network = snakemake.input, snakemake.params.job["network"]
    samples, index = CohortSummary.load(inputs.assembled).n_samples, GeneIndex.load(inputs.index)
    skips_sampler = only_scans(network, snakemake.params.job["answer"])
    for number, shard in enumerate(split_targets(network.targets, index, samples, skips_sampler)):
        write_json(output.folder / f"{number:02}.json", shard)
