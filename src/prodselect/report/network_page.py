"""`network/network.html`, on which one types a gene and sees its partners, and its summary."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from prodselect.cohort.gene_index import GeneIndex
from prodselect.core.wording import count_of, listing, percent
from prodselect.methods.method import Method
from prodselect.network.edges import Network
from prodselect.report.page import write_page
from prodselect.report.page_cells import Cells
from prodselect.report.page_genes import ABOUT, GENE, gene_block
from prodselect.report.page_lists import Block, Column, as_json
from prodselect.report.reading_text import Opening


def describe_network(
    network: Network, method: Method, fdr: float, cohorts: Sequence[str]
) -> Iterator[str]:
    linked = len({edge.target for edge in network.edges})
    yield (
        f"The network has {count_of(len(network.edges), 'edge')}, for {linked:,} of "
        f"{count_of(len(network.targets), 'target')} ({method.label})."
    )
    yield from network.question[:1]
    near, confirmed = (
        sum(getattr(edge, name) for edge in network.edges) for name in ("is_neighbour", "confirmed")
    )
    if near:
        yield f"{near:,} of the edges join neighbours on a chromosome."
    if cohorts or confirmed:
        yield f"{confirmed:,} of the edges are confirmed by two or more cohorts."
    if network.has_scan:
        probable = "" if network.skips_sampler else ", or has a probability above 0.5 there"
        yield (
            f"An edge is confirmed, or passes in the first cohort at a false discovery rate of "
            f"{100 * fdr:g}% among its own target's genes{probable}. "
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
    entries = index.genes | network.further
    number_of = {gene: at for at, gene in enumerate(entries)}
    genes = gene_block(
        tuple(entries),
        tuple(entry.current_symbol for entry in entries.values()),
        tuple(entry.title for entry in entries.values()),
        (index.row_kind,),
    )
    columns = _columns(network)
    facts = {
        "columns": as_json([GENE, *columns, *ABOUT]),
        "targets": [number_of[target] for target in network.targets],
        "from": [number_of[edge.target] for edge in network.edges],
        "to": [number_of[edge.gene] for edge in network.edges],
    }
    cells = {column.key: values for column, values in columns.items()}
    humans = (entries[edge.gene].human for edge in network.edges)
    edges = Block(cells | {"band": Cells.of_text(h and h.band for h in humans)}, facts=facts)
    write_page(
        "network.html",
        destination,
        genes=genes,
        edges=edges,
        opening=opening,
        sentences=sentences,
        has_scan=network.has_scan,
        has_probabilities="probability" in edges.cells,
        has_replication="replicates" in edges.cells,
    )


def _columns(network: Network) -> dict[Column, Cells]:
    """With a row for each edge."""

    def each(name: str) -> list[Any]:
        return [getattr(edge, name) for edge in network.edges]

    places = ("neighbour" if is_near else "elsewhere" for is_near in each("is_neighbour"))
    columns = {Column("place", "Place", "word"): Cells.of_text(places)}
    if any(each("confirmed")):
        columns[Column("confirmed", "Confirmed", "word")] = Cells.of_text(
            "yes" if is_so else "no" for is_so in each("confirmed")
        )
    columns |= {
        Column("z", "Combined z"): Cells.fixed(each("combined_z"), 1),
        Column("q", "Combined q-value", "chance"): Cells.chances(each("combined_q_value")),
    }
    if not network.skips_sampler:
        columns[Column("coefficient", "Coefficient")] = Cells.estimates(each("coefficient"))
    if network.has_scan:
        columns |= {
            Column("first_z", "First cohort's z"): Cells.fixed(each("z"), 1),
            Column("first_q", "Its q-value", "chance"): Cells.chances(each("q_value")),
        }
    if network.has_scan and not network.skips_sampler:
        columns[Column("probability", "Its probability")] = Cells.fixed(each("probability"), 2, "")
    if any(each("replicates")):
        columns[Column("replicates", "Replicates", "word")] = Cells.of_text(
            ("yes" if any(held.values()) else "no") if held else "" for held in each("replicates")
        )
    return columns
