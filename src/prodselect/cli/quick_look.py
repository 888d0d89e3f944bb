"""`prodselect select`: the workflow's steps for one table and one method, in one process."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

from prodselect.analysis.correlations import correlation_matrix
from prodselect.analysis.design import StudyDesign
from prodselect.analysis.outcomes import select_in_subsets
from prodselect.analysis.problems import preparing
from prodselect.analysis.resampling import FEWEST_IN_A_FIT, whole_cohort
from prodselect.cohort.steps import make_cohort
from prodselect.errors import InputError
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.planning import plan_analysis
from prodselect.sources.samples import members_of
from prodselect.tsv import format_cell


def print_selection(arguments: argparse.Namespace) -> None:
    settings = plan_analysis(_config(arguments), "the arguments")
    with tempfile.TemporaryDirectory() as scratch:
        cohort = make_cohort(settings.cohort, settings.geo, Path(scratch), settings.targets)
    members = members_of(cohort.samples)
    design = StudyDesign.of(members, settings.cohort.covariates, None, cohort.notes)
    for decision in cohort.notes.decisions:
        _note(str(decision))
    for sample in cohort.samples:
        if sample.dropped:
            _note(f"Left out {sample.name}: {sample.dropped}.")
    matrix, n = cohort.matrix, len(members)
    target = matrix.target_row(arguments.target, cohort.index.absences)
    if n < FEWEST_IN_A_FIT:
        raise InputError(
            f"{arguments.table} has {n} usable samples, and a fit needs at least "
            f"{FEWEST_IN_A_FIT}. If its samples are rows, add --format samples_in=rows."
        )
    methods = methods_of(settings.selection)
    prepared = preparing(matrix.values, preparations_of(methods))
    (outcome,) = select_in_subsets(matrix, target, methods, [whole_cohort(n)], design, prepared)
    (method,), (fit,) = methods, outcome.methods

    _note(
        f"{method.label} selected {len(fit.genes)} of {len(matrix.genes) - 1:,} genes for "
        f"{matrix.genes[target]}, in {n} samples."
    )
    if fit.at_size_limit:
        _note("The limit on a fit's size ended the search, so this list is likely too long.")
    if not fit.genes and method.alternatives:
        _note(
            f"The part that it projects out holds {fit.target_share_removed:.0%} of the target's "
            f"variance. --method {method.alternatives} may find more."
        )
    print("gene\tcoefficient\tcorrelation")
    correlations = correlation_matrix(matrix, [matrix.genes[target], *fit.genes])[0, 1:]
    for gene, coefficient, r in zip(fit.genes, fit.coefficients, correlations, strict=True):
        print(f"{format_cell(gene)}\t{coefficient:.6g}\t{r:.3f}")


def _config(arguments: argparse.Namespace) -> dict[str, Any]:
    """An option that was not given is None, which stands for the config's default."""
    if not all("=" in entry for entry in arguments.format):
        raise InputError("--format takes KEY=VALUE, such as samples_in=rows.")
    dataset = {"name": "table", "table": arguments.table, "scale": arguments.scale}
    dataset["format"] = dict(entry.split("=", 1) for entry in arguments.format)
    return {
        "datasets": [dataset],
        "annotation": arguments.annotation,
        "platform": arguments.platform,
        "normalization": {"quantile": False if arguments.no_quantile else None},
        "targets": [arguments.target],
        "screen": {"keep": arguments.keep},
        "methods": [arguments.method],
        "criterion": arguments.criterion,
        "seed": arguments.seed,
    }


def _note(text: str) -> None:
    print(f"# {text}", file=sys.stderr)
