from pathlib import Path

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.replication_cohort import ReplicationCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import start_job
from prodselect.json_files import read_json, write_json
from prodselect.methods.registry import methods_of
from prodselect.network.fitting import fit_network

start_job(snakemake.log[0])
inputs, job = snakemake.input, snakemake.params.job
network = fit_network(
    read_json(Path(inputs.plan, f"{snakemake.wildcards.shard}.json"), list[str]),
    GeneMatrix.load(inputs.matrix),
    GeneIndex.load(inputs.index),
    StudyDesign.load(inputs.design),
    methods_of(job["network"].selection)[0],
    job["fdr"],
    list(map(ReplicationCohort.load, inputs.other_matrices, inputs.other_folders)),
)
write_json(snakemake.output.edges, network)
