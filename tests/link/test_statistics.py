"""The statistics behind a link, on arrays."""

import numpy as np
import pandas as pd
import pytest
from support.runs import ROOT

from prodselect.regression.logistic import log_odds_ratio
from prodselect.regression.meta_analysis import random_effects
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.survival import CoxModel

DATA = ROOT / "tests/data/links"


def test_the_score_test_and_the_check_of_hazards_are_rs_in_strata():
    samples = pd.read_csv(DATA / "samples.tsv", sep="\t").dropna(subset=["months", "age"])
    expected = pd.read_csv(DATA / "stratified.tsv", sep="\t").iloc[0]
    times, events = samples["months"].to_numpy(), samples["event"].to_numpy(bool)
    model = CoxModel(times, events, samples[["age"]].to_numpy(), pd.factorize(samples["cohort"])[0])
    (score,), (variance,) = model.scores(samples[["G1"]].to_numpy())
    assert score**2 / variance == pytest.approx(expected["score"], rel=1e-5)
    ours = model.proportional_hazards(samples["G1"].to_numpy())
    assert ours == pytest.approx(expected["zph"], rel=1e-5)


def test_firths_hazard_ratio_has_its_closed_form_for_one_event():
    """With p as the chance that the event is the group's, it maximizes p^1.5 (1-p)^0.5."""
    x = np.repeat([1.0, 0], [4, 6])
    model = CoxModel(np.arange(10.0), np.arange(10) == 0, np.empty((10, 0)))
    ratio, _ = model.firth_log_hazard_ratio(x)
    assert np.exp(ratio / x.std(ddof=1)) == pytest.approx(3 * 6 / 4, rel=1e-4)


def test_an_empty_cell_gives_the_odds_ratio_with_a_half_added_to_each():
    counts = np.array([20, 15, 12, 0])
    x, y = np.repeat([0.0, 0, 1, 1], counts), np.repeat([0.0, 1, 0, 1], counts)
    ratio, error = log_odds_ratio(x, y, fixed_basis(x.size, None, None))
    assert ratio == pytest.approx(np.log(counts + 0.5) @ [1, -1, -1, 1], abs=1e-5)
    assert error == pytest.approx(np.sum(1 / (counts + 0.5)) ** 0.5, abs=1e-5)


def test_a_covariates_level_with_one_outcome_leaves_the_odds_ratio_as_it_is():
    counts = np.array([20, 15, 12, 30, 4, 4])
    x, y = np.repeat([0.0, 0, 1, 1, 0, 1], counts), np.repeat([0.0, 1, 0, 1, 0, 0], counts)
    site = np.repeat([0.0, 0, 0, 0, 1, 1], counts)[:, None]
    ratio, _ = log_odds_ratio(x, y, fixed_basis(x.size, site, None))
    assert ratio == pytest.approx(np.log(20 * 30 / (15 * 12)), abs=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_random_effects_of_equal_variances_have_their_closed_form_in_any_unit(unit):
    estimates = np.array([0.1, 0.9, -0.4, 0.5]) * unit
    pooled = random_effects(estimates, np.full(4, 0.04 * unit**2))
    total = estimates.var(ddof=1)
    expected = estimates.mean(), (total / 4) ** 0.5, 1 - 0.04 * unit**2 / total
    assert pooled == pytest.approx(expected)
