from pathlib import Path

from prodselect.analysis.design import StudyDesign
from prodselect.atomic import write_text
from prodselect.cohort.gene_index import GeneIndex
from prodselect.jobs import start_job
from prodselect.json_files import read_json
from prodselect.methods.registry import methods_of
from prodselect.network.edges import Network, write_edges, write_replication_shares
from prodselect.notes import Notes
from prodselect.report.network_page import describe_network, write_network_page
from prodselect.report.provenance import write_provenance
from prodselect.report.terminal import network_text

start_job(snakemake.log[0])
inputs, output, settings = snakemake.input, snakemake.output, snakemake.params.job["settings"]
network = Network.joined([read_json(path, Network) for path in inputs.shards])
(method,), cohorts = methods_of(settings.network.selection), [c.name for c in settings.replication]
write_edges(Path(output.edges), network, method.gives_odds, bool(cohorts))
if cohorts:
    write_replication_shares(Path(output.shares), network, cohorts)
repeats = StudyDesign.load(inputs.design).repeats
sentences = list(describe_network(network, method, settings.fdr, cohorts, repeats))
index = GeneIndex.load(inputs.index)
write_network_page(Path(output.page), network, index, sentences, method.gives_odds)
notes = Notes.load([inputs.index, inputs.design, *inputs.other_folders])
write_provenance(Path(output.provenance), settings.config, notes)
write_text(output.summary, network_text(sentences, Path(output.page), Path(output.edges)))
