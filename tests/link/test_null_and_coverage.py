"""Seeded simulations. benchmarks/links.py has more runs."""

import numpy as np
import pandas as pd
import pytest
from support.links import PAIRED, RELAPSE, cohort, kinds, paired_cohort, study_of
from support.tumours import tumours

COHORTS, RUNS = 25, 50


def share_covered(link, model, measure, truth):
    rows = link.table.query("model == @model and measure == @measure and weight > 0")
    assert len(rows) == COHORTS
    return ((rows["low"] <= truth) & (truth <= rows["high"])).mean()


def as_series(make):
    """Each run is a series of one table, so that one link gives every run's interval."""
    rng, genes, sheets = np.random.default_rng(0), [], []
    for run in range(COHORTS):
        values, sheet = make(rng)
        genes.append(values.add_prefix(f"{run}_", axis=0))
        sheet = sheet.assign(run=f"r{run}", patient=f"{run}_" + sheet["patient"].astype(str))
        sheets.append(sheet.set_axis(genes[-1].index))
    return study_of((pd.concat(genes), pd.concat(sheets)), split_by="run")


def test_intervals_cover_although_patients_repeat_and_age_confounds():
    study = as_series(lambda rng: cohort(rng, 50, 3, confounding=0.5))
    shares = [
        share_covered(study.link(x, y, adjust_for=["age"]), "adjusted", measure, truth)
        for x, y, measure, truth in kinds(0.5).values()
    ]
    assert min(shares) >= 0.8
    assert 0.91 <= np.mean(shares) <= 0.99


def test_intervals_cover_for_paired_samples_in_duplicate():
    x, y, measure, truth = PAIRED
    link = as_series(paired_cohort).link(x, y)
    assert share_covered(link, "plain", measure, truth) >= 0.84
    assert (link.table["high"] - link.table["low"]).max() < 1.6  # unpaired, it would be 2.3


def test_a_few_genes_do_not_make_unrelated_samples_one_patient():
    assert study_of(cohort(np.random.default_rng(0))).link("A", "B").table["samples"][0] == 100


@pytest.mark.parametrize(("outcome", "size"), [(RELAPSE, 1), ("BRCA1", 3)])
def test_without_a_link_few_verdicts_claim_one_and_few_genes_stand_out(outcome, size):
    rng, cohorts = np.random.default_rng(1), []
    for frame in tumours(1, 60, 320), tumours(2, 60, 320):
        sheet = {"months": rng.integers(1, 40, 60), "event": rng.random(60) < 0.7}
        cohorts.append((frame.iloc[:, [0, *range(6, 320, 2)]], pd.DataFrame(sheet, frame.index)))
    study, noise = study_of(*cohorts), cohorts[0][0].columns[1:]
    sets = [noise[run * size :][:size].tolist() for run in range(RUNS)]
    links = [study.link(outcome, {"name": "s", "genes": g} if g[1:] else g[0]) for g in sets]
    verdicts = [link.verdict for link in links]
    assert sum(not text.startswith(("No link", "No common link")) for text in verdicts) <= 6
    assert sum("holds" in text or "appears" in text for text in verdicts) <= 6
    shares = np.array([link.backgrounds[0].share for link in links])
    assert np.sum(shares < 0.05) <= 6
    assert 0.38 < shares.mean() < 0.62
