"""Whether a link outlasts the patterns that many genes share, by the mixed model's scan."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from prodselect.answer.scan import CohortScan
from prodselect.cohort.cohort import Cohort
from prodselect.link.effect_table import CohortEffect
from prodselect.link.measures import NEARLY_ONE, Effect
from prodselect.link.pairs import Pair
from prodselect.regression.arraytypes import Floats
from prodselect.regression.mixed.preparation import fixed_basis, prepare_columns
from prodselect.regression.mixed.significance import z_of_correlations
from prodselect.targets.target import Measurement, Target, UnusableCohortError
from prodselect.targets.view import FEWEST_SAMPLES, TargetView


@dataclass(frozen=True)
class Measured(Target):
    """A variable whose values in the one cohort are known already."""

    measured: Measurement = field(compare=False)

    def measure(self, cohort: Cohort) -> Measurement:
        return self.measured


def scanned_effect(target: Target, pair: Pair, ranks: bool) -> CohortEffect:
    """`target` is the pair's y. Raises `UnusableCohortError` if x cannot be tested.

    The effect is z over the root of the cohort's size, so that it pools as the answer's z does.
    """
    # The scan allows for the groups that are declared, but not for those that are only suspected.
    if pair.x.gene and pair.y.gene and not pair.part.design.repeats:
        view = TargetView.of(target, pair.part, FEWEST_SAMPLES)
    else:
        # Its patients count once by now.
        design = replace(pair.seen.design, groups=None, suspected=None)
        seen = pair.seen if pair.seen is pair.part else replace(pair.seen, design=design)
        view = TargetView.of(Measured(target.name, pair.y), seen, FEWEST_SAMPLES)
    if pair.x.gene and not view.matrix.has(pair.x.gene):
        raise _untested(f"{pair.x.gene} is a part or a copy of {target.name}, or of the adjustment")
    scan = CohortScan.of(view, ranks)
    if not scan.is_tested.any():
        raise _untested("too few samples or genes are left for the mixed model")
    if pair.x.gene:
        z = scan.tests.z_scores[view.matrix.rows_of([pair.x.gene])[0]]
    else:
        z = _z_of_column(scan, pair.x.values, ranks)
    if not z:
        raise _untested(
            "a level is too rare or too many values are tied, or nothing is left of them"
        )
    error = view.size**-0.5
    return CohortEffect(pair.part, view.measured, Effect(z * error, error, z))


def _z_of_column(scan: CohortScan, values: Floats, ranks: bool) -> float:
    """Unlike a sum of genes, it need not lie within the span of a small panel."""
    assert scan.variance_inflation
    rotation, design, row = scan.rotation, scan.view.design, scan.view.row
    column = np.array(values[:, None], order="F")
    fixed = fixed_basis(values.size, design.covariates, design.strata, ranks)
    skew = prepare_columns(column, fixed, ranks, design.strata)[0]
    x, target = rotation.whiten(column, row, scan.h_index)[:, 0], rotation.coordinates[:, row]
    if x @ x < 1e-12 or abs(skew) > rotation.most_skew(row):
        return 0.0
    y = rotation.axes @ scan.whitened(target[:, None])[:, 0]
    r = np.clip([x @ y / math.sqrt((x @ x) * (y @ y))], -NEARLY_ONE, NEARLY_ONE)
    coordinates = rotation.axes.T @ (
        rotation.noise.decorrelate(column) if rotation.noise else column
    )
    inflation = scan.variance_inflation.inflation(target, r, coordinates)
    return float((z_of_correlations(r, rotation.m - 1) / np.sqrt(inflation))[0])


def _untested(cause: str) -> UnusableCohortError:
    return UnusableCohortError(cause, f"The link was not tested beyond the patterns: {cause}.")
