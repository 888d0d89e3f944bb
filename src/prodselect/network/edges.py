"""The edges of a network, and what is said of them as a whole."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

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


@dataclass
class Network:
    """The work of one shard, or of all."""

    targets: list[str] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    rough: list[str] = field(default_factory=list)  # targets whose two chains disagree
    has_scan: bool = False  # whether the edges have a z, a q-value and a probability

    @classmethod
    def joined(cls, shards: Sequence["Network"]) -> "Network":
        return cls(
            [target for shard in shards for target in shard.targets],
            [edge for shard in shards for edge in shard.edges],
            [target for shard in shards for target in shard.rough],
            shards[0].has_scan,
        )

    def replication_in(self, cohort: str) -> tuple[int, int]:
        """How many edges that cohort can test, and how many of those replicate."""
        tests = [edge.replicates[cohort] for edge in self.edges if cohort in edge.replicates]
        return len(tests), sum(tests)


def write_edges(path: Path, network: Network, has_replication: bool) -> None:
    numbers = ["coefficient", *(("z", "q_value", "probability") if network.has_scan else ())]

    def cells(edge: Edge) -> list[object]:
        # Always with a point, since Cytoscape takes a column that starts with 0 for whole numbers.
        own = [repr(float(f"{getattr(edge, name):.8g}")) for name in numbers]
        held = any(edge.replicates.values()) if edge.replicates else None
        return [edge.target, edge.gene, *own, *[held] * has_replication]

    columns = ["target", "gene", *numbers, *["replicates"] * has_replication]
    write_tsv(path, columns, map(cells, network.edges))


def write_replication_shares(path: Path, network: Network, cohorts: Sequence[str]) -> None:
    counts = ((cohort, *network.replication_in(cohort)) for cohort in cohorts)
    rows = (
        (cohort, len(network.edges), measured, held, held / measured if measured else None)
        for cohort, measured, held in counts
    )
    write_tsv(path, ["cohort", "edges", "measured", "replicate", "share"], rows)
