"""Posing a target's problem on subsets of the samples, with the work that all targets share."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.comparison.resampling import Subset, whole_cohort
from prodselect.core.progress import with_progress
from prodselect.methods.method import Preparation
from prodselect.methods.problem import Problem
from prodselect.regression.arraytypes import Floats
from prodselect.regression.screening import correlations_in_subsets
from prodselect.regression.submatrix import Submatrix
from prodselect.storage.atomic import atomic_path
from prodselect.targets.view import TargetView

MOST_SHARED = 5_000_000  # values of a cohort, for each of whose folds a model may be kept
MOST_KEPT = 5 * MOST_SHARED  # over all folds, since memory must not grow with their number
Prepared = Callable[[Subset], Mapping[str, Floats]]  # for a subset, each preparation by its name


def pose_problems(
    view: TargetView, subsets: Sequence[Subset], prepared: Prepared
) -> Iterator[Problem]:
    values, y, others, design = view.matrix.values, view.y, view.candidate_rows, view.design
    is_small = values.size <= MOST_SHARED and design.groups is None and view.is_whole
    screens = correlations_in_subsets(values.T, y, [subset.rows for subset in subsets])
    for subset, correlations in zip(subsets, screens, strict=True):
        of_subset = design.of_rows(subset.rows)
        yield Problem(
            y[subset.rows],
            Submatrix(values.T, subset.rows, others),
            correlations[others],
            of_subset.covariates,
            of_subset.groups,
            of_subset.strata,
            prepared=prepared(subset),
            is_whole_cohort=subset.rows.size == y.size,
            among_targets=(view.row, partial(_shared, view, subset)) if is_small else None,
        )


def _shared(view: TargetView, subset: Subset, key: Hashable, compute: Callable[[], Any]) -> Any:
    if subset.number * view.matrix.values.size > MOST_KEPT:
        return compute()
    return view.seen.shared((subset.rows.tobytes(), key), compute)


def whole_problem(view: TargetView, prepared: Prepared = lambda _: {}) -> Problem:
    return next(pose_problems(view, [whole_cohort(view.y.size)], prepared))


def prepared_for(
    view: TargetView, preparations: Sequence[Preparation], stored: str | None = None
) -> Prepared:
    """`stored` is the file of the whole cohort's preparations, which serves if they fit."""
    if stored and view.is_whole:
        return reading_prepared(stored)
    return preparing(view.matrix.values, preparations)


def preparing(values: Floats, preparations: Sequence[Preparation]) -> Prepared:
    """Prepare each subset when it is asked for."""

    def prepare(subset: Subset) -> dict[str, Floats]:
        genes = Submatrix(values.T, subset.rows, np.arange(values.shape[0]))
        return {preparation.name: preparation.compute(genes) for preparation in preparations}

    return prepare


def store_prepared(path: str | Path, subsets: Sequence[Subset], prepared: Prepared) -> None:
    arrays = {
        f"{subset.number} {name}": array
        for subset in with_progress(subsets, len(subsets), "subsets")
        for name, array in prepared(subset).items()
    }
    with atomic_path(Path(path)) as scratch, scratch.open("wb") as stream:
        np.savez(stream, allow_pickle=False, **arrays)


def reading_prepared(path: str | Path) -> Prepared:
    """Look each subset up in what `store_prepared` wrote."""

    def read(subset: Subset) -> dict[str, Floats]:
        start = f"{subset.number} "
        with np.load(path) as stored:
            return {key.removeprefix(start): stored[key] for key in stored if key.startswith(start)}

    return read
