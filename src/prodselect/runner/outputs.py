"""Every result file. The rules, the stale check and the ownership check all read these."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from prodselect.answer.tables import answer_tables
from prodselect.comparison.tables import SCREEN, comparison_tables
from prodselect.storage.table import Table

# Raise the number when the form of a file in it changes, so that older ones are never read.
WORK = "work/v6"
SUPERSEDED, BACKUP, SCRATCH = "work/superseded", "work/backup", f"{WORK}/scratch"
HEADER_CELLS = 3  # by which a table is known; a later release may add more


class Output(NamedTuple):
    """A path from the results folder. One that ends in a slash is a folder of figures."""

    path: str
    marks: str = ""  # separated by spaces: a table's first columns, or a folder's figures

    def of(self, **names: str) -> "Output":
        return Output(self.path.format(**names), self.marks)

    def files_in(self, out: Path) -> list[Path]:
        place = out / self.path
        return list(filter(Path.is_file, place.glob("*") if place.is_dir() else [place]))


SAMPLES = Output("{cohort}/samples.tsv", "sample dataset included")
GENES = Output("{cohort}/genes.parquet")
PROBE_SETS = Output("cohort/probe_sets.parquet")
COHORT_FIGURES = Output("figures/cohort/", "distributions components gnuse")
TARGET_FIGURES = Output(
    "figures/{target}/", "leading forest gene_sets genome prediction correlations scree paths"
)
LINK_FIGURES = Output("figures/links/{link}/", "samples survival forest")
ACROSS_FIGURES = Output("figures/across_targets/", "heatmap")
REPORT, PROVENANCE = Output("report.html"), Output("provenance.json")
TARGET_PAGE, LINK_PAGE = Output("{target}/report.html"), Output("links/{link}/report.html")

EDGES = Output("network/edges.tsv", "target gene coefficient")
EDGE_SHARES = Output("network/replication.tsv", "cohort edges measured")
NETWORK_PAGE, NETWORK_PROVENANCE = Output("network/network.html"), Output("network/provenance.json")

RATES = Output("simulations.tsv", "table model n")
SECOND_READINGS = Output("second_readings.tsv", "table model n")
ROC_CURVES, ROC_FIGURE = Output("roc.tsv", "model preprocess fpr_percent"), Output("roc.png")
ROC_SVG, ROC_PDF = Output("roc.svg"), Output("roc.pdf")
SIMULATION_PAGE = Output("simulations.html")


def of_tables(tables: Iterable[Table[Any]], target: str) -> list[Output]:
    return [
        Output(f"{target}/{table.name}.tsv", " ".join(table.columns.split()[:HEADER_CELLS]))
        for table in tables
    ]


def of_target(target: str) -> list[Output]:
    tables = [*answer_tables(), SCREEN, *comparison_tables()]
    return [*of_tables(tables, target), TARGET_FIGURES.of(target=target)]


def of_replication(name: str) -> list[Output]:
    return [output.of(cohort=f"replication/{name}") for output in (SAMPLES, GENES)]
