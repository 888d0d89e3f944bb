"""`report.html`: the answer for each target, the evidence, the cohort and the methods."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from prodselect.analysis.method_names import parse_method
from prodselect.analysis.results import TargetResult
from prodselect.cohort.samples import Sample
from prodselect.cohort.summary import CohortSummary
from prodselect.config.resolve import is_example
from prodselect.install import ROOT
from prodselect.report import findings
from prodselect.report.cohort_counts import CohortCounts
from prodselect.report.page import embed_figure, write_page
from prodselect.report.paper_comparison import compare_with_paper
from prodselect.wording import change, listing


def write_analysis_page(
    destination: Path,
    results: Sequence[TargetResult],
    samples: Iterable[Sample],
    summary: CohortSummary,
    genes: Mapping[str, Mapping[str, Any]],
    provenance: Mapping[str, Any],
    figures: Path,
) -> None:
    """`genes` has each gene's title and probe sets; `figures` a folder a target, and `cohort`."""
    settings = provenance["config"]
    write_page(
        "analysis.html",
        destination,
        targets=[_target_context(result, genes, figures) for result in results],
        cohort=CohortCounts.of(samples),
        cohort_figures=_embedded(figures / "cohort"),
        summary=summary,
        genes=genes,
        has_probe_sets=any(about["probe_sets"] != [gene] for gene, about in genes.items()),
        methods=[parse_method(name) for name in settings["methods"]],
        provenance=provenance,
        settings=settings,
        settings_yaml=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
        is_example=is_example(settings),
        findings=findings,
        change=change,
        listing=listing,
    )


def _target_context(
    result: TargetResult, genes: Mapping[str, Any], figures: Path
) -> dict[str, Any]:
    return {
        "result": result,
        "selected": findings.selected_genes(result),
        "figures": _embedded(figures / result.target),
        "lasso_only": list(dict.fromkeys(gene for gene, _, _ in result.gene_correlations)),
        "pairs": {(lasso, prod): r for lasso, prod, r in result.gene_correlations},
        "paper": compare_with_paper(result, genes, ROOT / "resources/paper"),
    }


def _embedded(folder: Path) -> dict[str, str]:
    """By name. SVG keeps users' text legible in any script; the paths are smaller as PNG."""
    return {
        path.stem: embed_figure(path.with_suffix(".png") if path.stem == "paths" else path)
        for path in folder.glob("*.svg")
    }
