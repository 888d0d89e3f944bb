"""Which genes' links with the target differ between subgroups of the samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp
from scipy.stats import chi2

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import pool_correlations, q_values_of
from prodselect.answer.scan import CohortScan
from prodselect.cohort.cohort import Cohort
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.regression.arraytypes import Floats
from prodselect.targets import fields
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.view import TargetView, views_of

FEWEST_IN_A_SUBGROUP = 20
PREFIX = "adjusted_correlation_"


@dataclass(frozen=True)
class Subgroups:
    field: str
    by_cohort: list[dict[str, Cohort]]  # each has two or more, by their level
    decisions: list[Decision]

    @classmethod
    def of(cls, cohorts: Sequence[Cohort], field: str) -> Self:
        subject, by_cohort, decisions, errors = f"Subgroups by {field}", [], [], []
        cells_of = {}
        for cohort in cohorts:
            try:
                cells_of[cohort] = fields.read_field(cohort, field, "compare_by")
            except UnusableCohortError as error:
                errors.append(error)
                decisions.append(Decision(subject, f"left out {cohort.label}", error.cause))
        if not cells_of:
            raise errors[0]
        name_of = _common_names({cell for cells in cells_of.values() for cell in cells} - {""})
        for cohort, cells in cells_of.items():
            levels = np.array([name_of.get(cell, "") for cell in cells])
            counts = Counter(filter(None, levels.tolist()))
            large = sorted(own for own in counts if counts[own] >= FEWEST_IN_A_SUBGROUP)
            if large[1:]:
                by_cohort.append(
                    {own: cohort.of_samples(np.flatnonzero(levels == own)) for own in large}
                )
            if len(large) < max(len(counts), 2):
                small = (
                    fields.tally(own for own in levels if own not in large) if large[1:] else "all"
                )
                reason = f"it takes two subgroups of {FEWEST_IN_A_SUBGROUP} samples or more"
                decisions.append(Decision(subject, f"left out {small} in {cohort.label}", reason))
        if not by_cohort:
            raise InputError(
                f"compare_by needs two values of '{field}' with {FEWEST_IN_A_SUBGROUP} samples "
                f"each in one cohort. {cohort.label} has {fields.tally(cells)}. Name another "
                "field, or add one that merges these values into larger groups."
            )
        return cls(field, by_cohort, decisions)


def compare_subgroups(
    target: Target, subgroups: Subgroups, whole: Evidence, ranks: bool
) -> tuple[pd.DataFrame, dict[str, int]]:
    """`differences.tsv`, and the samples of each level. Levels are compared only within cohorts."""
    scanned, obstacles = [], []
    for parts in subgroups.by_cohort:
        views = dict(zip(parts, views_of(target, list(parts.values())), strict=True))
        obstacles += [own.cause for own in views.values() if not isinstance(own, TargetView)]
        scans = {k: CohortScan.of(v, ranks) for k, v in views.items() if isinstance(v, TargetView)}
        scanned += [scans] if len(scans) > 1 else []
    if not scanned:
        raise InputError(
            f"No cohort has two subgroups by '{subgroups.field}' in which {target.name} can be "
            f"scanned. One fails because {obstacles[0]}. Name another field under compare_by."
        )
    levels, size = sorted({level for scans in scanned for level in scans}), len(whole.union)
    r, weights = np.full((2, len(scanned), len(levels), size), np.nan)
    for at, scans in enumerate(scanned):
        evidence, rows = whole.among(scans.values()), [levels.index(level) for level in scans]
        r[at, rows], weights[at, rows] = (
            evidence.adjusted_correlations,
            evidence.spread(_precisions),
        )
    weights = np.where(np.isnan(r), 0, weights)
    z = _test(np.nan_to_num(np.arctanh(r.clip(-0.999999, 0.999999))), weights)
    samples = np.array([[own[k].view.y.size if k in own else 0 for k in levels] for own in scanned])
    table = pd.DataFrame(
        {
            PREFIX + own: pool_correlations(r[:, at], samples[:, at] * 1.0)
            for at, own in enumerate(levels)
        },
        pd.Index(whole.union.names, name="gene"),
    ).assign(z=z, q_value=q_values_of(z))
    table.insert(
        len(levels) + 2, "current_symbol", [own.current_symbol for own in whole.union.entries]
    )
    table = table.dropna(subset="z").sort_values("z", key=abs, ascending=False, kind="stable")
    return table, dict(zip(levels, samples.sum(axis=0).tolist(), strict=True))


def _precisions(scan: CohortScan) -> Floats:
    """Of Fisher's transform of each adjusted correlation."""
    if scan.inflation is None:
        return np.zeros(scan.is_tested.size)
    return (scan.tests.m - 2) / scan.inflation


def _test(values: Floats, weights: Floats) -> Floats:
    """Weighted least squares with an effect for each cohort and level. Axes: cohort, level, gene.

    With two levels, z is positive if the second has the higher correlation. With more, it is the
    positive z with the p-value of the chi-square test.
    """
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    scores = np.sum(weights * (values - np.sum(shares * values, axis=1, keepdims=True)), axis=0).T
    information = np.einsum("ckg,kl->gkl", weights, np.eye(values.shape[1]))
    information -= np.einsum("ckg,clg->gkl", weights, shares)
    sizes, axes = np.linalg.eigh(information)
    is_known = sizes > 1e-6
    squares = np.sum(
        (scores[:, None] @ axes)[:, 0] ** 2 / np.where(is_known, sizes, np.inf), axis=1
    )
    freedom = np.where(is_known.any(axis=1), is_known.sum(axis=1), np.nan)
    if values.shape[1] == 2:
        return np.sign(scores[:, 1]) * np.sqrt(squares / freedom)
    return -ndtri_exp(np.maximum(chi2.logsf(squares, freedom), -700) - np.log(2))


def _common_names(levels: set[str]) -> dict[str, str]:
    """One cohort's 1 is another's positive, and its G2 another's 2."""
    if None not in map(fields.polarity, levels):
        longest = {
            fields.polarity(own): own for own in sorted(levels, key=lambda own: (len(own), own))
        }
        return {own: longest[fields.polarity(own)] for own in levels}
    grades = fields.grades_of(levels)
    is_mixed = len(set(grades.values())) < len(grades)
    return {own: f"{grades[own]:g}" if is_mixed else own for own in levels}
