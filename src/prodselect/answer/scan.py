"""One target in one cohort, by the mixed model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.regression.arraytypes import Floats, Mask
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.mixed.scan import Scan, scan_targets
from prodselect.regression.mixed.shared import SharedModel
from prodselect.regression.mixed.significance import z_of_correlations
from prodselect.regression.mixed.unevenness import VarianceInflation
from prodselect.targets.view import TargetView

MOST_INFLATION = 1.5  # a gene whose z is spread more widely than this gets no probability
CORRECTED_ABOVE = 2  # a smaller z is not worth correcting
BLOCK = 64  # targets, which are enough for matrix products to run at nearly full speed


def model_of(view: TargetView, ranks: bool) -> SharedModel:
    # Ranking the residuals of survival would no longer give Cox's score test.
    last = view.measured.events is not None, view.measured.is_of_patient
    return shared_model(view.seen, ranks, *last)


def shared_model(cohort: Cohort, ranks: bool, *last: bool) -> SharedModel:
    """All genes that see the same samples and genes share one decomposition of them."""
    X, design = cohort.matrix.values.T, cohort.design
    return cohort.shared(
        ("model", ranks),
        lambda: SharedModel(X, design.covariates, ranks, design.strata, design.groups, *last),
    )


@dataclass(frozen=True, eq=False)
class CohortScan:
    """The arrays have an entry for each row of the view's matrix."""

    view: TargetView
    plain: Rotation  # without any correlation within groups
    rotation: Rotation
    tests: Scan  # with the robust z
    variance_inflation: VarianceInflation | None = None  # if any gene could be tested
    inflation: Floats | None = None

    @classmethod
    def of(cls, view: TargetView, ranks: bool) -> "CohortScan":
        return cls.of_block([view], ranks)[0]

    @classmethod
    def of_block(cls, views: Sequence[TargetView], ranks: bool) -> list["CohortScan"]:
        """Each gets what it would alone. Those that share a rotation share its matrix products."""
        alike: dict[int, tuple[SharedModel, Rotation, list[TargetView]]] = {}
        for view in views:
            rotation = (model := model_of(view, ranks)).rotation_for(view.row)
            alike.setdefault(id(rotation), (model, rotation, []))[2].append(view)
        scans = {scan.view: scan for each in alike.values() for scan in cls._together(*each)}
        return [scans[view] for view in views]

    @classmethod
    def _together(
        cls, model: SharedModel, rotation: Rotation, views: list[TargetView]
    ) -> Iterator["CohortScan"]:
        tested = {}
        scans = scan_targets(rotation, np.array([view.row for view in views]))
        for view, tests in zip(views, scans, strict=True):
            if tests.z_scores.any():
                tested[view] = tests
            else:
                yield cls(view, model.plain, rotation, tests)
        if not tested:
            return
        estimator = model.variance_inflation(rotation)
        targets = rotation.coordinates[:, [view.row for view in tested]]
        correlations = [tests.adjusted_correlations for tests in tested.values()]
        inflations = estimator.inflations(targets, correlations)
        for (view, tests), inflation in zip(tested.items(), inflations, strict=True):
            robust = replace(tests, z_scores=tests.z_scores / np.sqrt(inflation))
            yield cls(view, model.plain, rotation, robust, estimator, inflation)

    @cached_property
    def is_tested(self) -> Mask:
        return self.tests.z_scores != 0

    @property
    def is_homoscedastic(self) -> Mask:
        """Whether the sampler, which assumes even noise, may use the gene."""
        if self.inflation is None:
            return self.is_tested
        return self.is_tested & (self.inflation <= MOST_INFLATION)

    @cached_property
    def correlations(self) -> Floats:
        """The plain ones, with only the covariates removed. NaN where there is none."""
        testable = self.plain.testable(self.view.row) & self.plain.varies[self.view.row]
        return np.where(testable, self.plain.correlations(self.view.row), np.nan)

    @cached_property
    def df(self) -> int:
        """The degrees of freedom of those, if one patient's samples told no more than one does."""
        fixed = self.plain.fixed[:, : self.plain.fixed.shape[1] - len(self.plain.leading)]
        _, patients, sizes = np.unique(self.view.design.patients, False, True, True)
        probe = np.random.default_rng(0).normal(size=sizes.size)[patients]
        is_absorbed = np.allclose(probe, fixed @ (fixed.T @ probe))  # patients are covariates
        share = 1 if is_absorbed else sizes.sum() / (sizes @ sizes)  # Kish's
        return max(round(share * (patients.size - fixed.shape[1])) - 1, 0)

    @property
    def share_removed(self) -> float:
        """Of the target's variance after the covariates, the part in the leading components."""
        return float(np.sum(self.plain.leading[:, self.view.row] ** 2) / self.view.y.size)

    def whitened(self, coordinates: Floats) -> Floats:
        """Columns of the rotation's kind, in units in which the target's noise is white."""
        return self.rotation.whiten_coordinates(coordinates, self.view.row, self.h_index)

    def unit_lengths(self) -> Floats:
        """The factor that gives each whitened gene a length of 1, or 0 if it was not tested."""
        squares = self.rotation.squares_without(self.view.row, self.h_index)
        return self.is_tested / np.sqrt(np.where(self.is_tested, squares, 1))

    def z_scores_of(self, coordinates: Floats) -> Floats:
        """Test new columns, such as sums of genes, as the genes were tested."""
        assert self.variance_inflation
        rotation, target = self.rotation, self.rotation.coordinates[:, self.view.row]
        scale, direction, stretch = rotation.whitening(self.view.row, self.h_index)
        along = (direction * scale) @ coordinates
        squares = np.einsum("ij,ij,i->j", coordinates, coordinates, scale**2)
        r = stretch * along / np.sqrt(squares + (stretch**2 - 1) * along**2)
        z = z_of_correlations(r, rotation.m - 1)
        large = np.abs(z) > CORRECTED_ABOVE
        z[large] /= np.sqrt(
            self.variance_inflation.inflation(target, r[large], coordinates[:, large])
        )
        return z

    @cached_property
    def h_index(self) -> int:
        return self.rotation.likeliest_h_index(self.view.row)
