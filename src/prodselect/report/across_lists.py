"""Several targets side by side, as lists of the page."""

from typing import Any

from prodselect.answer.across_targets import AcrossTargets
from prodselect.report.page_cells import Cells
from prodselect.report.page_genes import GENE
from prodselect.report.page_lists import Block, Column, single_list
from prodselect.report.terminal import overlap_text

MOST_TARGETS = 30  # as columns


def across_context(across: AcrossTargets) -> dict[str, Any]:
    fits = len(across.labels) <= MOST_TARGETS
    return {
        "sentence": overlap_text(across),
        "overlap": _overlap(across),
        "genes": _findings(across) if fits else None,
    }


def _overlap(across: AcrossTargets) -> Block:
    """The pairs of targets that share a partner."""
    pairs = across.overlap.query("shared > 0").sort_values("shared", ascending=False, kind="stable")
    first, second = (pairs[side].map(across.labels) for side in ("target_a", "target_b"))
    counts = {
        "shared": "Shared partners",
        "same_sign": "With the same sign",
        "partners_a": "Partners of the first",
        "partners_b": "Partners of the second",
    }
    shared = (genes.split(",") for genes in pairs["genes"])
    columns = {
        Column("first", "First target", "name"): Cells.of_text(first),
        Column("second", "Second target", "word"): Cells.of_text(second),
        **{Column(key, text): Cells.fixed(pairs[key], 0, "") for key, text in counts.items()},
        Column("jaccard", "Jaccard index"): Cells.fixed(pairs["jaccard"], 2, ""),
        Column("genes", "Genes", "text"): Cells.of_text(
            ", ".join(across.symbols.get(gene, gene) for gene in genes) for genes in shared
        ),
    }
    return single_list("overlap", "pair", columns, copied="")


def _findings(across: AcrossTargets) -> Block:
    """The genes that are a finding of any target."""
    found = across.is_finding[across.is_finding.any(axis=1)]
    names, shades = list(found.index), {}
    columns = {
        GENE: Cells.names((across.symbols.get(name, "") for name in names), names),
        Column("count", "Targets"): Cells.fixed(found.sum(axis=1), 0, ""),
    }
    for at, (target, label) in enumerate(across.labels.items()):
        column = Column(f"z{at}", f"z for {label}", classes=f"shade{at}")
        columns[column] = Cells.fixed(across.z.loc[names, target], 1)
        shades[column.classes] = Cells.of_text("stable" * is_so for is_so in found[target].tolist())
    return single_list("findings_by_target", "gene", columns, shades)
