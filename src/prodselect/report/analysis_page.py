"""`report.html`: the answer for each target, the evidence, the cohort and the methods."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from prodselect.analysis.results import TargetResult
from prodselect.cohort.gene_index import GeneEntry
from prodselect.cohort.summary import CohortSummary
from prodselect.config.settings import Settings
from prodselect.genes.names import are_probes
from prodselect.install import ROOT
from prodselect.methods.method import RunFacts
from prodselect.methods.registry import methods_of
from prodselect.report import answer_text, findings
from prodselect.report.cohort_counts import CohortCounts
from prodselect.report.page import embed_figure, write_page
from prodselect.report.paper_comparison import compare_with_paper
from prodselect.sources.samples import Sample
from prodselect.wording import change, listing

_BUNDLED_TCGA = "resources/example/TCGA_BRCA.tsv.gz"
_TCGA_CREDIT = (
    "These are open-access data of the TCGA Research Network. The bundled table's genes appear to "
    "have been chosen for differing between subtypes."
)


def write_analysis_page(
    destination: Path,
    settings: Settings,
    results: Sequence[TargetResult],
    samples: Iterable[Sample],
    summary: CohortSummary,
    genes: Mapping[str, GeneEntry],
    provenance: Mapping[str, Any],
    figures: Path,
) -> None:
    """`figures` has a folder for each target, and one for the cohort."""
    methods = methods_of(settings.selection)
    run = RunFacts(methods, results[0].n_screened, settings.cohort.covariates.names)
    write_page(
        "analysis.html",
        destination,
        targets=[_target_context(result, run, settings, genes, figures) for result in results],
        cohort=CohortCounts.of(samples),
        cohort_figures=_embedded(figures / "cohort"),
        summary=summary,
        genes=genes,
        has_probe_sets=are_probes([entry.probe_sets[0] for entry in genes.values()]),
        methods=methods,
        terms=dict.fromkeys(term for method in methods for term in method.terms),
        descriptions=dict.fromkeys(method.describe(run) for method in methods),
        provenance=provenance,
        settings=settings,
        settings_yaml=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
        credits={
            cohort.name: _TCGA_CREDIT
            for cohort in settings.replication
            if Path(cohort.datasets[0].place).resolve() == ROOT / _BUNDLED_TCGA
        },
        findings=findings,
        answer_text=answer_text,
        change=change,
        listing=listing,
    )


def _target_context(
    result: TargetResult,
    run: RunFacts,
    settings: Settings,
    genes: Iterable[str],
    figures: Path,
) -> dict[str, Any]:
    return {
        "result": result,
        "selected": findings.selected_genes(result),
        "figures": _embedded(figures / result.target),
        "captions": _captions(result.label, run),
        "lasso_only": list(dict.fromkeys(gene for gene, _, _ in result.gene_correlations)),
        "pairs": {(lasso, prod): r for lasso, prod, r in result.gene_correlations},
        "paper": compare_with_paper(result, genes, settings.selection, ROOT / "resources/paper"),
    }


def _captions(target: str, run: RunFacts) -> dict[str, str]:
    """By figure, what the methods add to its caption."""
    entries = (entry for method in run.methods for entry in method.captions(target, run).items())
    captions: dict[str, str] = defaultdict(str)
    for figure, text in dict.fromkeys(entries):
        captions[figure] += f"{text} "
    return captions


def _embedded(folder: Path) -> dict[str, str]:
    """By name. SVG keeps users' text legible in any script; the paths are smaller as PNG."""
    return {
        path.stem: embed_figure(path.with_suffix(".png") if path.stem == "paths" else path)
        for path in folder.glob("*.svg")
    }
