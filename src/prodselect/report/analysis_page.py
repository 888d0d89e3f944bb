"""`report.html`: each target's answer, the paper's comparison, the cohorts and the methods."""

import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from prodselect.answer.answer import Answer
from prodselect.comparison.comparison import Comparison
from prodselect.comparison.judgement import judge
from prodselect.config.settings import Settings
from prodselect.core.install import ROOT
from prodselect.methods.method import RunFacts
from prodselect.methods.registry import methods_of
from prodselect.report.answer_page import answer_context, search_data
from prodselect.report.comparison_text import describe_comparison, why_skipped
from prodselect.report.page import embed_figure, write_page
from prodselect.report.paper_comparison import compare_with_paper
from prodselect.report.provenance import provenance_of
from prodselect.storage.notes import Notes

_CREDITS = {
    "TCGA_BRCA.tsv.gz": "These are open-access data of the TCGA Research Network. The bundled "
    "table's genes appear to have been chosen for differing between subtypes.",
    "GSE7390.tsv.gz": "The tumours are those of Desmedt et al. 2007 (TRANSBIG).",
    "GSE1992.tsv.gz": "The tumours are those of Hu et al. 2006. A few are metastases, or were "
    "taken after chemotherapy.",
}


def write_analysis_page(
    destination: Path,
    settings: Settings,
    answers: Sequence[Answer],
    comparisons: Mapping[str, Comparison],
    provenance: Mapping[str, Any],
    figures: Path,
) -> None:
    """`figures` has a folder for each target, and in a run of the workflow one for the cohort."""
    first = next(iter(comparisons.values()), None)
    methods = methods_of(settings.selection) if first else []
    run = RunFacts(methods, first.n_screened if first else 0, first.covariates if first else [])
    targets = [
        {
            **answer_context(answer),
            **_comparison_context(comparisons.get(answer.target), run, settings),
            "figures": _embedded(figures / answer.target),
        }
        for answer in answers
    ]
    places = [Path(cohort.datasets[0].place).resolve() for cohort in settings.cohorts]
    write_page(
        "analysis.html",
        destination,
        targets=targets,
        skipped=why_skipped(answers, comparisons, settings),
        search=search_data(answers),
        cohorts=list(zip(answers[0].accounts, settings.cohorts, strict=True)),
        credits=[_CREDITS.get(p.name, "") if p.is_relative_to(ROOT) else "" for p in places],
        cohort_figures=_embedded(figures / "cohort"),
        is_workflow=(figures / "cohort").is_dir(),
        terms=dict.fromkeys(term for method in methods for term in method.terms),
        descriptions=dict.fromkeys(method.describe(run) for method in methods),
        provenance=provenance,
        settings=settings,
        settings_yaml=yaml.safe_dump(provenance["config"], sort_keys=False, allow_unicode=True),
    )


def write_answer_page(destination: Path, answer: Answer, settings: Settings, notes: Notes) -> None:
    """The page for one answer that no workflow has drawn figures for."""
    from prodselect.report.answer_figures import draw_answer_figures  # brings matplotlib along

    with tempfile.TemporaryDirectory() as figures:
        draw_answer_figures(answer, Path(figures, answer.target))
        provenance = provenance_of(settings.config, notes)
        write_analysis_page(destination, settings, [answer], {}, provenance, Path(figures))


def _comparison_context(
    result: Comparison | None, run: RunFacts, settings: Settings
) -> dict[str, Any]:
    if not result:
        return {"result": None}
    judged, captions = judge(result), defaultdict[str, str](str)
    entries = (entry for own in run.methods for entry in own.captions(result.label, run).items())
    for figure, text in dict.fromkeys(entries):
        captions[figure] += f"{text} "
    return {
        "result": result,
        "selected": judged.selected,
        "said": describe_comparison(result, judged, run.methods, settings.resampling),
        "captions": captions,
        "lasso_only": list(dict.fromkeys(gene for gene, _, _ in result.gene_correlations)),
        "pairs": {(lasso, prod): r for lasso, prod, r in result.gene_correlations},
        "paper": compare_with_paper(result, settings.selection, ROOT / "resources/paper"),
    }


def _embedded(folder: Path) -> dict[str, str]:
    """By name. SVG keeps users' text legible in any script; the paths are smaller as PNG."""
    return {
        path.stem: embed_figure(path.with_suffix(".png") if path.stem == "paths" else path)
        for path in folder.glob("*.svg")
    }
