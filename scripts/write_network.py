from pathlib import Path

from prodselect.cohort.record import CohortRecord
from prodselect.methods.registry import methods_of
from prodselect.network.edges import Network, write_edges, write_replication_shares
from prodselect.report.network_page import describe_network, write_network_page
from prodselect.report.provenance import write_provenance
from prodselect.report.reading_text import Opening
from prodselect.report.terminal import network_text
from prodselect.runner.jobs import job
from prodselect.storage.atomic import write_text
from prodselect.storage.json_files import read_json
from prodselect.storage.notes import Notes

with job(snakemake, "Writing the network") as output:
    inputs, settings = snakemake.input, snakemake.params.job["settings"]
    network = Network.joined([read_json(path, Network) for path in inputs.shards])
    (method,), cohorts = (
        methods_of(settings.network.selection),
        [c.name for c in settings.replication],
    )
    write_edges(output.edges, network, bool(cohorts))
    if cohorts:
        write_replication_shares(output.shares, network, cohorts)
    records = list(map(CohortRecord.load, inputs.folders))
    opening = Opening.of_cohorts(records)
    opening.warnings.extend(network.question[1:])
    sentences = list(describe_network(network, method, settings.answer.fdr, cohorts))
    write_network_page(output.page, network, records[0].index, sentences, opening)
    notes = Notes.joined([*(record.notes for record in records), Notes(network.decisions)])
    write_provenance(output.provenance, settings.config, notes)
    page, edges = Path(snakemake.output.page), Path(snakemake.output.edges)
    write_text(output.summary, network_text([*opening.lines, *sentences], page, edges))
