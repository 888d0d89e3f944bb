"""One target in one cohort, by the mixed model."""

from dataclasses import dataclass

import numpy as np

from prodselect.regression.arraytypes import Floats
from prodselect.regression.mixed.scan import Scan
from prodselect.regression.mixed.shared import SharedModel
from prodselect.targets.view import TargetView


def model_of(view: TargetView, ranks: bool) -> SharedModel:
    """Targets that see the whole cohort share one decomposition of it."""

    def decompose() -> SharedModel:
        X, design = view.matrix.values.T, view.design
        return SharedModel(X, design.covariates, ranks, design.strata, design.groups)

    return view.cohort.shared(("model", ranks), decompose) if view.is_whole else decompose()


@dataclass(frozen=True, eq=False)
class CohortScan:
    view: TargetView
    model: SharedModel
    tests: Scan  # with an entry for each row of the view's matrix

    @classmethod
    def of(cls, view: TargetView, ranks: bool) -> "CohortScan":
        model = model_of(view, ranks)
        return cls(view, model, model.scan(view.row))

    def z_scores_of(self, genes: list[str], asker: TargetView) -> Floats:
        """For genes as `asker` names them. It is NaN where this cohort cannot test one."""
        names = asker.counterparts(genes, self.view)
        rows = self.view.matrix.rows_of([names.get(gene, self.view.name) for gene in genes])
        z = self.tests.z_scores[rows]
        return np.where(z == 0, np.nan, z)
