"""Signs that the cohorts were misread, or do not belong together. None depends on a file's form."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtri

from prodselect.answer.evidence import Evidence
from prodselect.answer.layers import Layers
from prodselect.answer.pooling import combine
from prodselect.cohort.account import uneven_adjustment
from prodselect.cohort.unknown_rows import cannot_be_symbol
from prodselect.core.wording import listing
from prodselect.fields.kinds import FEW_LEVELS
from prodselect.regression.arraytypes import Floats
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.mixed.significance import z_of_correlations
from prodselect.regression.scaling import standardize_columns
from prodselect.targets.target import Measurement

PROFILE_GENES = 100
FALSE_ALARMS = 0.004  # the highest chance that cohorts with nothing in common seem opposed
FAR_RATIO = 6.5  # between the medians of two cohorts; no two units are closer than days and weeks
LEADING, OF_SEX = 10, 3  # among so many leading genes, so many that mark sex are no chance
_SEX = re.compile(r"sex|gender|(fe)?males?|[mf]|wom[ae]n|m[ae]n", re.IGNORECASE)


def check_outcome(evidence: Evidence, layers: Layers, target: str) -> list[str]:
    """A sentence for each sign. `target` is its name in sentences."""
    return [
        *_opposite_profiles(evidence, target),
        *distant_values({s.view.cohort.label: s.view.measured for s in evidence.scans}, target),
        *uneven_adjustment([scan.view.cohort for scan in evidence.scans]),
        *_following_sex(evidence, layers, target),
        *_leading_other_rows(evidence, layers),
    ]


def _opposite_profiles(evidence: Evidence, target: str) -> Iterator[str]:
    """Each side's profile of correlations scores the other side's samples, which it has not seen.

    The correlation between two profiles would be no test, since genes are far from independent.
    """
    if len(scans := evidence.scans) < 2:
        return
    sizes, limit = evidence.precisions, ndtri(FALSE_ALARMS / len(scans))
    z = np.arctanh(evidence.correlations.clip(-0.999, 0.999)) * np.sqrt(sizes)[:, None]
    opposed = []
    for at, scan in releasing_pages(enumerate(scans)):
        others = [other for other in range(len(scans)) if other != at]
        theirs = combine(z[others], sizes[others])
        if _score_test(evidence, at, theirs) < limit:
            ours = np.where(np.isnan(theirs), np.nan, z[at])
            back = np.array([[_score_test(evidence, k, ours)] for k in releasing_pages(others)])
            opposed += [scan.view.cohort.label] * bool(combine(back, sizes[others])[0] < limit)
    if opposed:
        where = f"in {listing(opposed)} fall with it in the other cohorts"
        if len(scans) == 2:
            where = f"in {scans[0].view.cohort.label} fall with it in {scans[1].view.cohort.label}"
        yield (
            f"The genes that rise with {target} {where}, so the cohorts' evidence cancels. Check "
            f"that {target} means the same in each, and is not coded the other way round in one."
        )


def _score_test(evidence: Evidence, at: int, profile: Floats) -> float:
    """The z of the target's correlation, in one scan, with a score of the profile's top genes."""
    scan, r = evidence.scans[at], evidence.correlations[at]
    weights = np.nan_to_num(np.where(np.isnan(r), np.nan, profile)) ** 3
    top = np.argsort(-np.abs(weights))[:PROFILE_GENES]
    if not (top := top[weights[top] != 0]).size:
        return 0.0
    view, rows = scan.view, evidence.rows_of(scan, ~np.isnan(scan.correlations))[top]
    fixed = fixed_basis(view.y.size, view.design.covariates, view.design.strata)
    columns = view.matrix.values[[*rows, view.row]].T
    columns, _ = standardize_columns(columns - fixed @ (fixed.T @ columns))
    score = columns[:, :-1] @ weights[top]
    correlation = score @ columns[:, -1] / max(np.sqrt(score @ score * score.size), 1e-300)
    return float(z_of_correlations(np.array([correlation]), max(scan.df, 1))[0])


def distant_values(measured: Mapping[str, Measurement], target: str) -> Iterator[str]:
    """Of a quantity. Times may differ in their units, since each cohort has its own baseline."""
    spreads = {
        label: np.quantile(each.values, [0.05, 0.25, 0.5, 0.75, 0.95])
        for label, each in measured.items()
        if each.is_of_patient and each.events is None and np.unique(each.values).size > FEW_LEVELS
    }
    if len(spreads) < 2:
        return
    (lower, low), *_, (upper, high) = sorted(spreads.items(), key=lambda pair: pair[1][2])
    if low[4] < high[0] or (low[3] < high[1] and 0 < FAR_RATIO * low[2] < high[2]):
        yield (
            f"Most values of {target} lie between {low[0]:.3g} and {low[4]:.3g} in {lower}, but "
            f"between {high[0]:.5g} and {high[4]:.5g} in {upper}. If the units differ, the pooled "
            "effect for one unit is wrong. Check that both cohorts measure the same thing."
        )


def _following_sex(evidence: Evidence, layers: Layers, target: str) -> Iterator[str]:
    table, measured = evidence.union.table, evidence.scans[0].view.measured
    is_sex = any(map(_SEX.fullmatch, (target, *measured.levels)))
    if is_sex or (evidence.human and evidence.human.chromosome in ("X", "Y")):
        return
    for genes in layers.partners[:LEADING], layers.broad[:LEADING]:
        leading = table.loc[genes]
        names = leading["symbol"].where(leading["symbol"] != "", leading.index)
        of_sex = names[(leading["chromosome"] == "Y") | (names.str.upper() == "XIST")]
        if len(of_sex) >= OF_SEX:
            yield (
                f"The leading genes {listing(of_sex, 5)} mark a sample's sex, so the findings may "
                f"only show that {target} differs between the sexes. Add sex to the covariates."
            )
            return


def _leading_other_rows(evidence: Evidence, layers: Layers) -> Iterator[str]:
    """Real tables hold odd names too, so those matter only among the findings."""
    indexes = [scan.view.cohort.index for scan in evidence.scans]
    if odd := [
        name
        for name in dict.fromkeys([*layers.partners[:LEADING], *layers.broad[:LEADING]])
        if any(
            cannot_be_symbol(name, index.genes[name]) and index.row_kind in ("human", "mouse")
            for index in indexes
            if name in index.genes
        )
    ]:
        yield (
            f"The leading findings include {listing(odd, 5)}, which no gene is called, although "
            "most rows are known genes. Take any score or other fact about the samples out of "
            "the table, or list it under format.text_columns if it is a column."
        )
