"""`network/network.html`, on which one types a gene and sees its partners, and its summary."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from prodselect.cohort.gene_index import GeneIndex
from prodselect.core.wording import count_of, listing, percent
from prodselect.genes.catalog import human_genes
from prodselect.methods.method import Method
from prodselect.network.edges import Network
from prodselect.report.page import write_page
from prodselect.report.reading_text import Opening


def describe_network(
    network: Network, method: Method, fdr: float, cohorts: Sequence[str]
) -> Iterator[str]:
    linked = len({edge.target for edge in network.edges})
    yield (
        f"The network has {count_of(len(network.edges), 'edge')}, for {linked:,} of "
        f"{count_of(len(network.targets), 'target')} ({method.label})."
    )
    near, confirmed = (
        sum(getattr(edge, name) for edge in network.edges) for name in ("is_neighbour", "confirmed")
    )
    if near:
        yield f"{near:,} of the edges join neighbours on a chromosome."
    if cohorts or confirmed:
        yield f"{confirmed:,} of the edges are confirmed by two or more cohorts."
    if network.has_scan:
        yield (
            f"An edge is confirmed, or passes in the first cohort at a false discovery rate of "
            f"{100 * fdr:g}% among its own target's genes, or has a probability above 0.5 there. "
            "Most pairs appear once in each direction."
        )
        if by_chance := round(fdr * len(network.targets)):
            yield (
                f"Chance alone would give an edge to about {count_of(by_chance, 'target')}, so "
                "treat a target's only edge with care unless it is confirmed."
            )
    for cohort in cohorts:
        measured, held = network.replication_in(cohort)
        yield f"{cohort} can test {measured:,} of the edges that the first cohort finds alone" + (
            f", and {percent(held / measured)} of those replicate." if measured else "."
        )
    if network.rough:
        yield f"The probabilities for {listing(network.rough)} are rough: two chains disagree."


def write_network_page(
    destination: Path,
    network: Network,
    index: GeneIndex,
    sentences: Sequence[str],
    opening: Opening,
) -> None:
    entries, edges = index.genes | network.further, defaultdict(list)
    number_of = {gene: at for at, gene in enumerate(entries)}
    for edge in network.edges:
        of_scan = (edge.z, edge.q_value, edge.probability) if network.has_scan else ()
        numbers = edge.combined_z, edge.combined_q_value, edge.coefficient, *of_scan
        held = int(any(edge.replicates.values())) if edge.replicates else None
        row: list[float | None] = [
            number_of[edge.gene],
            int(edge.is_neighbour),
            int(edge.confirmed),
            held,
        ]
        edges[number_of[edge.target]].append(
            row + [None if math.isnan(number) else float(f"{number:.3g}") for number in numbers]
        )
    genes = [
        [gene, entry.current_symbol, entry.human.band if entry.human else "", entry.title[:90]]
        for gene, entry in entries.items()
    ]
    targets = [number_of[target] for target in network.targets]
    others = human_genes().other_names()
    aliases = {
        name: number_of[gene]
        for gene in index.surest_rows.values()
        for name in others.get(index.genes[gene].current_symbol, ())
    }
    data = {"genes": genes, "targets": targets, "edges": edges, "aliases": aliases}
    has_replication = any(edge.replicates for edge in network.edges)
    write_page(
        "network.html",
        destination,
        data=data,
        opening=opening,
        sentences=sentences,
        has_scan=network.has_scan,
        has_replication=has_replication,
        has_confirmed=any(edge.confirmed for edge in network.edges),
    )
