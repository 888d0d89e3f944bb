"""The answer that the workflow gives for the bundled tumours."""

import re

import numpy as np
import pytest
from scipy import stats
from support.runs import ROOT, matrix, table

from prodselect import MixedModelSelector, Study

pytestmark = pytest.mark.xdist_group("example")  # one process, so one run


def test_the_first_cohorts_columns_are_the_public_selectors_but_for_the_robust_z(example):
    genes = matrix(example, "genes").T
    X, site = (
        genes.drop(columns="ERBB2"),
        table(example, "cohort/samples").query("included")["site"],
    )
    selector = MixedModelSelector(random_state=1).fit(X, genes["ERBB2"], site)
    found = table(example, "ERBB2/associations").set_index("gene").loc[X.columns]
    shrinkage = found["z"] / selector.z_scores_
    assert shrinkage.between(0.7, 1 + 1e-7).all()
    assert np.isclose(shrinkage, 1).mean() > 0.9
    np.testing.assert_allclose(found["probability"], selector.probabilities_, atol=0.05)
    np.testing.assert_allclose(found["q_value"], stats.false_discovery_control(found["p_value"]))


def test_the_neighbours_of_erbb2_are_confirmed_under_their_new_names_too(example):
    confirmed = table(example, "ERBB2/associations").query("confirmed").set_index("gene")
    assert confirmed.loc["PERLD1", ["current_symbol", "band"]].tolist() == ["PGAP3", "17q12"]
    printed = " ".join((example / "printed.txt").read_text().split())
    assert f"and {sum(confirmed['place'] == 'neighbour')} neighbours" in printed
    assert "PGAP3 (PERLD1)" in printed
    assert "gained and lost together" in printed


def test_the_readme_shows_what_the_run_prints(example):
    shown = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    assert shown in (example / "printed.txt").read_text()


def test_the_bundled_cohorts_tell_patterns_from_places_and_partners(bundled_once):
    study = Study()
    esr1, pten = study.find("ESR1"), study.find("PTEN")
    assert "GATA3" in esr1.layers.broad[:10]
    assert esr1.genes.loc[["GATA3", "GFRA1", "C6orf97"], "status"].tolist() == [
        *("broad", "partner", "neighbour")
    ]
    assert pten.genes.loc[pten.layers.neighbours, "band"].str.startswith("10q").all()
    assert len(pten.layers.neighbours) > 5 * len(pten.layers.partners)
    assert not esr1.cohorts["disagrees"].any()
