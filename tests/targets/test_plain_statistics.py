"""Against R's survival and limma, with tied times and covariates."""

import numpy as np
import pandas as pd
import pytest
from support.runs import ROOT

from prodselect import Study
from prodselect.regression.survival import CoxModel, kaplan_meier

COHORT, GENES = (
    pd.read_csv(ROOT / f"tests/data/traits/{name}.tsv", sep="\t", index_col=0)
    for name in ("cohort", "genes")
)
TIMES, EVENTS = COHORT["months"].to_numpy(float), COHORT["event"].to_numpy(bool)


def genes_for(ranks=True, **target):
    config = {"covariates": ["age", "site"], "gene_sets": [], "mixed_model": {"ranks": ranks}}
    study = Study({"a": COHORT[GENES.index]}, {"a": COHORT.loc[:, :"grade"]}, **config)
    return study.find({"name": "it", **target}).genes.loc[GENES.index]


def test_martingale_residuals_and_survival_curves():
    known, age = pd.get_dummies(COHORT[["age", "site"]]).to_numpy(float), COHORT[["age"]].to_numpy()
    ours = CoxModel(TIMES, EVENTS, known).martingale_residuals()
    np.testing.assert_allclose(ours, COHORT["martingale"], atol=1e-6)
    ours = CoxModel(TIMES, EVENTS, age, pd.factorize(COHORT["site"])[0]).martingale_residuals()
    np.testing.assert_allclose(ours, COHORT["stratified"], atol=1e-6)
    steps, shares = kaplan_meier(TIMES, EVENTS)
    np.testing.assert_allclose(
        shares[np.searchsorted(steps, TIMES)], COHORT["surviving"], atol=1e-7
    )


def test_hazard_ratios_are_coxphs_and_the_plain_z_follows_its_score_test():
    ours, columns = genes_for(time="months", event="event"), GENES.filter(like="hazard").columns
    np.testing.assert_allclose(ours[columns], GENES[columns], rtol=1e-5)
    assert ours["correlation_z"].corr(GENES["score_z"]) > 0.97
    assert ours["correlation_z"].idxmax() == "G1"


def test_a_column_that_orders_the_events_perfectly_has_no_hazard_ratio():
    times = np.arange(1.0, 31)
    X = np.column_stack([times, np.ones(30), np.random.default_rng(0).normal(size=30)])
    ratios, errors = CoxModel(times, times < 20, np.empty((30, 0))).log_hazard_ratios(X)
    assert list(np.isnan(ratios)) == list(np.isnan(errors)) == [True, True, False]


def test_effects_in_log2_units_are_limmas():
    ours = genes_for(field="er")
    np.testing.assert_allclose(ours["log2_difference"], GENES["log2_difference"], atol=1e-7)
    reach = ours["log2_difference_high"] - ours["log2_difference"]
    assert list(reach / GENES["difference_se"]) == pytest.approx([1.96] * 60, abs=1e-3)
    slopes = genes_for(field="grade")["log2_per_unit"]
    np.testing.assert_allclose(slopes, GENES["log2_per_unit"], atol=1e-7)
