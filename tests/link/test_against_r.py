"""Against cor.test, lm, glm, coxph, survdiff, cox.zph and metafor: see tests/data/links."""

import numpy as np
import pandas as pd
import pytest
from support.runs import ROOT

from prodselect import Study

SAMPLES, LINKS, TESTS = (
    pd.read_csv(ROOT / f"tests/data/links/{name}.tsv", sep="\t")
    for name in ("samples", "links", "tests")
)
GENES, NUMBERS = ["G1", "G2", "G3"], ["estimate", "low", "high", "p_value", "i2"]
RELAPSE = {"name": "relapse", "time": "months", "event": "event"}


@pytest.fixture(scope="module")
def study():
    rng, frames, sheets = np.random.default_rng(0), {}, {}
    for name, rows in SAMPLES.rename(index="S{}".format).groupby("cohort"):
        others = pd.DataFrame(8 + rng.normal(size=(len(rows), 200)), rows.index).add_prefix("X")
        frames[name] = rows[GENES].join(others)
        sheets[name] = rows.drop(columns=[*GENES, "cohort", *["site"] * (name != "c")])
    return Study(frames, sheets, covariates=["site"], gene_sets=[], geo={"offline": True})


@pytest.mark.parametrize(("x", "y"), list(LINKS.groupby(["x", "y"]).groups))
@pytest.mark.parametrize("order", [1, -1])
def test_every_number_is_rs_in_either_order(study, x, y, order):
    link = study.link(*[x, RELAPSE if y == "months" else y][::order], adjust_for=["age", "G3"])
    assert list(link.table)[:9] == ["model", "cohort", "samples", "measure", *NUMBERS]
    keys, columns = ["model", "measure", "cohort"], ["samples", *NUMBERS, "heterogeneity_p_value"]
    ours = link.table.query("model != 'beyond_patterns'").set_index(keys).sort_index()
    theirs = LINKS.query("x == @x and y == @y").set_index(keys).sort_index()
    pd.testing.assert_frame_equal(ours[columns], theirs[columns], rtol=1e-4, atol=1e-7)
    keys, columns = ["test", "model", "cohort"], ["chi_square", "p_value"]
    ours = link.tests.set_index(keys).sort_index()[columns]
    theirs = TESTS[(TESTS["x"] == x) & (y == "months")].set_index(keys).sort_index()[columns]
    assert list(ours.index) == list(theirs.index)
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_hazards_that_are_not_proportional_get_a_warning(study):
    failed = [w for w in study.link(RELAPSE, "er").warnings if "not proportional" in w]
    assert len(failed) == 1
    assert "in c (p-value 0.001)" in failed[0]
    assert not any("proportional" in warning for warning in study.link(RELAPSE, "G2").warnings)
