"""Which genes' links with the target differ between subgroups of the samples.

A cohort is whitened as a whole, with each subgroup ranked and centred on its own. Scanned apart, a
small subgroup would keep more of the shared patterns, and its strong links would seem to differ.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri_exp

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import pool_correlations, q_values_of
from prodselect.answer.scan import CohortScan
from prodselect.cohort.cohort import Cohort
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError, listed
from prodselect.core.wording import count_of
from prodselect.fields.cells import Cell
from prodselect.fields.field import Field, read_field
from prodselect.fields.kinds import Kind
from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.mixed.blocks import BLOCK_WIDTH
from prodselect.regression.scaling import standardize_columns
from prodselect.targets.fields import FEWEST_IN_A_LEVEL, field_of
from prodselect.targets.target import Target, UnusableCohortError
from prodselect.targets.view import TargetView, views_of

FEWEST_IN_A_SUBGROUP = 20
MOST_SD_RATIO = 1.5  # times, between the target's spreads in two subgroups
PREFIX = "adjusted_correlation_"


@dataclass(frozen=True)
class Subgroups:
    field: str
    # Each cohort has only the samples of its usable levels, and those levels among its strata.
    cohorts: list[Cohort]
    level_of: list[dict[str, str]]  # for each, by sample
    decisions: list[Decision]

    @classmethod
    def of(cls, cohorts: Sequence[Cohort], field: str) -> Self:
        subject, usable, level_of, decisions, errors = f"Subgroups by {field}", [], [], [], []
        fields = {}
        for cohort in cohorts:
            try:
                fields[cohort] = field_of(cohort, field, "compare_by")
            except UnusableCohortError as error:
                errors.append(error)
                choice = f"left out {cohort.label}"
                decisions.append(Decision(subject, choice, error.cause, is_warning=True))
        if not fields:
            raise errors[0]
        common = [
            {cell for cell, n in Counter(each.cells).items() if cell and n >= FEWEST_IN_A_SUBGROUP}
            for each in fields.values()
        ]
        name_of = _common_names(set().union(*common), fields.values())
        named = [set(map(name_of.__getitem__, cells)) for cells in common if len(cells) > 1]
        if named and len(everything := set().union(*named)) > max(map(len, named)):
            choice = f"took {listed(sorted(everything), 8)} as different levels"
            reason = "no cohort has them all"
            decisions.append(Decision(subject, choice, reason, "sample_sheet", is_warning=True))
        for cohort, each in fields.items():
            levels = np.array([name_of.get(cell, cell.text) if cell else "" for cell in each.cells])
            counts = Counter(filter(None, levels.tolist()))
            large = sorted(level for level in counts if counts[level] >= FEWEST_IN_A_SUBGROUP)
            if large[1:]:
                usable.append(_stratified(cohort, levels, np.flatnonzero(np.isin(levels, large))))
                level_of.append(dict(zip(cohort.matrix.samples, levels.tolist(), strict=True)))
            if lacking := each.cells.count(None):
                choice = f"left out {count_of(lacking, 'sample')} of {cohort.label}"
                decisions.append(Decision(subject, choice, "they have no value for it"))
            if len(large) < max(len(counts), 2):
                small = [c for c in each.cells if c and name_of.get(c, c.text) not in large]
                choice = f"left out {each.tally(small) if large[1:] else 'all'} in {cohort.label}"
                reason = f"it takes two subgroups of {FEWEST_IN_A_SUBGROUP} samples or more"
                decisions.append(Decision(subject, choice, reason, is_warning=not large[1:]))
        if not usable:
            raise InputError(
                f"compare_by needs two values of '{field}' with {FEWEST_IN_A_SUBGROUP} samples "
                f"each in one cohort. {cohort.label} has {each.tally()}. Name another "
                "field, or add one that merges these values into larger groups."
            )
        return cls(field, usable, level_of, decisions)


def compare_subgroups(
    target: Target, subgroups: Subgroups, whole: Evidence, ranks: bool
) -> tuple[pd.DataFrame, dict[str, int], list[Decision]]:
    """`differences.tsv`, each level's samples, and notes. Levels are compared within cohorts."""
    scanned: dict[CohortScan, dict[str, Mask]] = {}
    for view, level_of in zip(views_of(target, subgroups.cohorts), subgroups.level_of, strict=True):
        if isinstance(view, TargetView) and len(masks := _usable_levels(view, level_of)) > 1:
            scanned[CohortScan.of(view, ranks)] = masks
    if not (scanned := {scan: masks for scan, masks in scanned.items() if scan.is_tested.any()}):
        raise InputError(
            f"No cohort has two subgroups by '{subgroups.field}' in which {target.name} is known "
            f"for {FEWEST_IN_A_SUBGROUP} samples, and varies. Name another field under compare_by."
        )
    levels = sorted({level for masks in scanned.values() for level in masks})
    r, weights = np.zeros((2, len(scanned), len(levels), len(whole.union)))
    scales = np.ones((len(scanned), len(levels), 1))
    for at, (scan, masks) in enumerate(scanned.items()):
        cells = np.ix_(np.searchsorted(levels, list(masks)), whole.places(scan))
        r[at][cells], weights[at][cells] = _correlations(scan, list(masks.values()))
        view = scan.view
        if view.measured.levels or view.measured.events is not None:
            # One odds or hazard ratio gives a weaker correlation where the level or event is rare.
            scales[at, cells[0], 0] = [
                [view.y[mask].std() / view.y.std()] for mask in masks.values()
            ]
    z = _test(np.arctanh(r) / scales, weights * scales**2)
    sizes = np.array(
        [[np.sum(masks.get(k, 0)) for k in levels] for masks in scanned.values()], float
    )
    r[weights == 0] = np.nan
    pooled = {PREFIX + k: pool_correlations(r[:, at], sizes[:, at]) for at, k in enumerate(levels)}
    symbols = [entry.current_symbol for entry in whole.union.entries]
    table = pd.DataFrame(
        pooled | {"z": z, "q_value": q_values_of(z), "current_symbol": symbols},
        pd.Index(whole.union.names, name="gene"),
    )
    table = table.dropna(subset="z").sort_values("z", key=abs, ascending=False, kind="stable")
    decisions = list(subgroups.decisions)
    if scales.max() > MOST_SD_RATIO * scales.min():
        choice = "may find a difference for a gene whose effect is strong but the same in all"
        reason = f"{target.name}'s events or levels are far rarer in one subgroup"
        decisions.append(
            Decision(f"Subgroups by {subgroups.field}", choice, reason, is_warning=True)
        )
    return table, dict(zip(levels, map(int, sizes.sum(axis=0)), strict=True)), decisions


def _stratified(cohort: Cohort, levels: np.ndarray, kept: Indices) -> Cohort:
    datasets = np.zeros(levels.size, int) if cohort.design.strata is None else cohort.design.strata
    strata = np.unique([f"{a} {b}" for a, b in zip(datasets, levels, strict=True)], False, True)[1]
    return replace(cohort, design=replace(cohort.design, strata=strata)).of_samples(kept)


def _usable_levels(view: TargetView, level_of: dict[str, str]) -> dict[str, Mask]:
    """The samples of each level in which enough have the target, and it varies."""
    levels, masks = np.array([level_of[sample] for sample in view.matrix.samples]), {}
    for level in np.unique(levels).tolist():
        values, events = view.measured.values[mask := levels == level], view.measured.events
        informative = np.sum(values != np.median(values) if events is None else events[mask])
        if values.size >= FEWEST_IN_A_SUBGROUP and informative >= FEWEST_IN_A_LEVEL:
            masks[level] = mask
    return masks


def _correlations(scan: CohortScan, masks: list[Mask]) -> tuple[Floats, Floats]:
    """Each candidate's adjusted correlation in each subgroup, and the precision of its Fisher's z.

    Fisher's variance holds for normal values. The variance that the samples' own products show is
    taken in its place where that is larger, as it is for a gene that a few tumours amplify.
    """
    rotation, rows = scan.rotation, scan.view.candidate_rows
    u = rotation.axes @ scan.whitened(rotation.coordinates[:, [scan.view.row]])
    r, variance = np.zeros((2, len(masks), rows.size))
    for start in range(0, rows.size, BLOCK_WIDTH):
        some = slice(start, start + BLOCK_WIDTH)
        w = rotation.axes @ scan.whitened(rotation.coordinates[:, rows[some]])
        for at, mask in enumerate(masks):
            x, y = (standardize_columns(columns[mask])[0] for columns in (w, u))
            r[at, some] = in_level = np.mean(x * y, axis=0).clip(-0.999999, 0.999999)
            influences = x * y - in_level * (x**2 + y**2) / 2
            variance[at, some] = np.mean(influences**2, axis=0) / (1 - in_level**2) ** 2
    sizes = np.sum(masks, axis=1)
    df = (sizes * rotation.m / u.size - 2)[:, None]
    # A gene that is constant in a subgroup has only what the whitening spills into it.
    varies = [np.ptp(scan.view.matrix.values[:, mask], axis=1)[rows] > 0 for mask in masks]
    excess = np.maximum(np.maximum(variance, sizes @ variance / sizes.sum()), 1)
    return r, df.clip(0) * varies * scan.is_tested[rows] / excess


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
    df = np.where(is_known.any(axis=1), is_known.sum(axis=1), np.nan)
    if values.shape[1] == 2:
        return np.sign(scores[:, 1]) * np.sqrt(squares / df)
    return -ndtri_exp(np.log(np.maximum(chdtrc(df, squares), np.exp(-700)) / 2))


def _common_names(levels: set[Cell], fields: Iterable[Field]) -> dict[Cell, str]:
    """One cohort's 1 is another's positive, and its G2 another's 2."""
    texts = sorted((level.text for level in levels), key=lambda text: (len(text), text))
    names, together = {level: level.text for level in levels}, read_field("", texts)
    sides = {level for field in fields if field.is_binary for level in field.number_of} & levels
    if not any(level.number is not None for level in levels - sides):
        by_length = sorted(sides, key=lambda level: texts.index(level.text))
        longest = {level.truth: level.text for level in by_length}
        names |= {level: longest[level.truth] for level in sides}
    grades = together.number_of if together.kind is Kind.GRADES and not together.strays else {}
    is_mixed = len(set(grades.values())) < len(grades)
    return names | {level: f"{number:g}" for level, number in grades.items() if is_mixed}
