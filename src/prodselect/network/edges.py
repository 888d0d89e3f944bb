"""The edges of a network, and what is said of them as a whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from prodselect.cohort.gene_index import GeneEntry
from prodselect.core.decisions import Decision
from prodselect.storage.tsv import write_tsv


@dataclass(slots=True)
class Edge:
    target: str
    gene: str
    coefficient: float
    z: float = math.nan
    q_value: float = math.nan
    probability: float = math.nan
    replicates: dict[str, bool] = field(default_factory=dict)  # by cohort that could test it
    is_neighbour: bool = False
    combined_z: float = math.nan
    combined_q_value: float = math.nan
    confirmed: bool = False


@dataclass
class Network:
    """The work of one shard, or of all."""

    targets: list[str] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    rough: list[str] = field(default_factory=list)  # targets whose two chains disagree
    has_scan: bool = False  # whether the edges have a z, a q-value and a probability
    further: dict[str, GeneEntry] = field(default_factory=dict)  # that only other cohorts measure
    decisions: list[Decision] = field(default_factory=list)  # of split_by and the question
    question: list[str] = field(default_factory=list)  # a sentence on it, and then any warnings
    skips_sampler: bool = False  # if so, no edge has a probability or a coefficient

    @classmethod
    def joined(cls, shards: Sequence["Network"]) -> "Network":
        return cls(
            [target for shard in shards for target in shard.targets],
            [edge for shard in shards for edge in shard.edges],
            [target for shard in shards for target in shard.rough],
            shards[0].has_scan,
            {gene: entry for shard in shards for gene, entry in shard.further.items()},
            shards[0].decisions,
            shards[0].question,
            shards[0].skips_sampler,
        )

    def replication_in(self, cohort: str) -> tuple[int, int]:
        """How many edges that cohort can test, and how many of those replicate."""
        tests = [edge.replicates[cohort] for edge in self.edges if cohort in edge.replicates]
        return len(tests), sum(tests)


def write_edges(path: Path, network: Network, has_replication: bool) -> None:
    numbers = ["coefficient", *(("z", "q_value", "probability") if network.has_scan else ())]

    def cells(edge: Edge) -> list[object]:
        of_first = [_decimal(getattr(edge, name)) for name in numbers]
        place = "neighbour" if edge.is_neighbour else "elsewhere"
        pooled = place, _decimal(edge.combined_z), _decimal(edge.combined_q_value), edge.confirmed
        held = any(edge.replicates.values()) if edge.replicates else None
        return [edge.target, edge.gene, *of_first, *[held] * has_replication, *pooled]

    columns = ["target", "gene", *numbers, *["replicates"] * has_replication]
    columns += ["place", "combined_z", "combined_q_value", "confirmed"]
    write_tsv(path, columns, map(cells, network.edges))


def _decimal(number: float) -> str:
    """Always with a point, since Cytoscape takes a column that starts with 0 for whole numbers."""
    return "" if math.isnan(number) else repr(float(f"{number:.8g}"))


def write_replication_shares(path: Path, network: Network, cohorts: Sequence[str]) -> None:
    counts = ((cohort, *network.replication_in(cohort)) for cohort in cohorts)
    rows = (
        (cohort, len(network.edges), measured, held, held / measured if measured else None)
        for cohort, measured, held in counts
    )
    write_tsv(path, ["cohort", "edges", "measured", "replicate", "share"], rows)
