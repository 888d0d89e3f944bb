import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.tumours import tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.subgroups import compare_subgroups
from prodselect.targets.gene import GeneTarget


def cohort(seed, levels, size=70):
    """DTL follows BRCA1 in the first level alone. The other planted genes do so in all."""
    frame = tumours(seed, size * len(levels), 200)
    frame.iloc[size:, 1] = np.random.default_rng(seed).permutation(frame.iloc[size:, 1])
    return frame, pd.Series(np.repeat(levels, size), frame.index, name="ER")


def study_with(*cohorts):
    frames, sheets = (dict(zip("abc", items, strict=False)) for items in zip(*cohorts, strict=True))
    return Study(frames | {"plain": tumours(9, 30, 200)}, sheets, gene_sets=[])


def test_a_link_in_one_subgroup_differs_however_each_cohort_codes_the_field():
    answer = study_with(cohort(1, ["Positive", "negative"]), cohort(2, [1, 0])).find("BRCA1", "er")
    assert (answer.layers.differing, answer.subgroups) == (
        ["DTL"],
        {"negative": 140, "positive": 140},
    )
    row = answer.differences.loc["DTL"]
    assert row["z"] > 0
    assert row["adjusted_correlation_positive"] > 0.4 > 0.2 > row["adjusted_correlation_negative"]
    assert "left out plain, because it has no field er" in str(answer.decisions[0])


def test_in_one_cohort_the_test_is_fishers_or_a_little_more_cautious():
    ours = study_with(cohort(1, ["x", "y"])).find("BRCA1", compare_by="ER").differences
    x, y = (np.arctanh(ours[f"adjusted_correlation_{level}"]) for level in "xy")
    ratios = ours["z"] / ((y - x) / (2 / (70 - 3)) ** 0.5)
    assert 0.9 < ratios.median() <= ratios.max() < 1.001
    p = 2 * stats.norm.sf(ours["z"].abs())
    np.testing.assert_allclose(ours["q_value"], stats.false_discovery_control(p))


def test_the_target_itself_makes_no_subgroups():
    with pytest.raises(ValueError, match="Name another field under compare_by"):
        study_with(cohort(1, ["x", "y"])).find({"name": "er", "field": "er"}, compare_by="er")


def test_three_levels_are_compared_at_once():
    answer = study_with(cohort(1, ["G1", "G2", "G3"], 120), cohort(2, [1, 3])).find("BRCA1", "er")
    assert (answer.layers.differing, answer.subgroups) == (["DTL"], {"1": 190, "2": 120, "3": 190})


@pytest.mark.parametrize("sizes", [(80, 80), (120, 40), (70, 50, 40)])
def test_random_subgroups_rarely_differ(sizes):
    frame, rng = tumours(1, 160, 200), np.random.default_rng(0)
    levels = np.repeat(list("xyz"[: len(sizes)]), sizes)
    sheet = pd.DataFrame({f"f{k}": rng.permutation(levels) for k in range(100)}, frame.index)
    study = Study({"a": frame}, {"a": sheet}, gene_sets=[])
    cohorts, target = CohortSet(study.cohorts, study.settings.answer), GeneTarget("BRCA1")
    whole = cohorts.scan(target)[1]
    tables = (
        compare_subgroups(target, cohorts.subgroups(field), whole, True)[0] for field in sheet
    )
    assert sum((table["q_value"] <= 0.05).any() for table in tables) <= 7


@pytest.mark.parametrize(
    ("field", "fault"), [("nothing", "Correct compare_by"), ("er", "20 samples each")]
)
def test_a_field_without_two_subgroups_is_refused(field, fault):
    with pytest.raises(ValueError, match=fault):
        study_with(cohort(1, ["x", "y"], 15)).find("BRCA1", compare_by=field)
