"""What could make an answer wrong is a warning or a refusal, and nothing else is."""

import numpy as np
import pandas as pd
import pytest
from support.analyses import Analysis
from support.tumours import tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.outcome_checks import check_outcome
from prodselect.report.reading_text import warnings_of
from prodselect.targets.registry import target_of

FRAMES = {name: tumours(seed, 100, 300) for seed, name in enumerate(("north", "south", "east"), 1)}
NORTH, RNG = FRAMES["north"], np.random.default_rng(0)
DRIVER = NORTH.columns[8]
TRAIT, SURVIVAL = {"name": "it", "field": "it"}, {"name": "os", "time": "time", "event": "event"}


def study_of(sheets, **config):
    sheets = {name: pd.DataFrame(sheet, FRAMES[name].index) for name, sheet in sheets.items()}
    return Study({name: FRAMES[name] for name in sheets}, sheets, gene_sets=[], **config)


def high(name, gene=DRIVER):
    return (FRAMES[name][gene] > FRAMES[name][gene].median()).to_numpy() * 1


@pytest.mark.parametrize("gene", [DRIVER, "GATA3"], ids=["one gene", "a shared pattern"])
@pytest.mark.parametrize("names", [["north", "south"], ["north", "east", "south"]])
def test_a_cohort_that_codes_the_trait_the_other_way_round_is_named(names, gene):
    sheets = {name: {"it": high(name, gene)} for name in names}
    assert study_of(sheets).find(TRAIT).warnings == []
    answer = study_of(sheets | {"south": {"it": 1 - high("south", gene)}}).find(TRAIT)
    warning = answer.warnings[0]
    assert "other way round" in warning
    assert "south" in warning
    assert "east" not in warning
    assert warning in " ".join(str(answer).split())


def test_noise_in_one_cohort_is_not_opposed_to_a_signal_in_another():
    noise = {f"f{k}": RNG.normal(size=100) for k in range(200)}
    study = study_of({"north": dict.fromkeys(noise, NORTH["GATA3"] - 8), "south": noise})
    cohorts, layers = CohortSet(study.cohorts, study.settings.answer), study.find("GATA3").layers
    scans = (cohorts.scan(target_of({"name": "it", "field": name}))[1] for name in noise)
    said = (" ".join(check_outcome(evidence, layers, "it")) for evidence in scans)
    assert sum("other way round" in text for text in said) <= 1


@pytest.mark.parametrize(("factor", "count"), [(1, 0), (1.2, 0), (12, 1), (0.01, 1)])
def test_cohorts_with_other_units_are_named(factor, count):
    ages = {name: 60 + 10 * (FRAMES[name][DRIVER] - 8) for name in FRAMES}
    sheets = {"north": {"it": ages["north"]}, "south": {"it": factor * ages["south"]}}
    found = study_of(sheets).find(TRAIT).warnings
    assert ["north" in text and "south" in text for text in found] == [True] * count


def test_a_level_under_another_spelling_does_not_silently_join_the_rest():
    kinds = np.arange(100) % 3
    sheets = {
        name: {"it": np.array(["LumA", second, "Basal"])[kinds]}
        for name, second in (("north", "LumB"), ("south", "Luminal B"))
    }
    study, target = study_of(sheets), TRAIT | {"level": ["LumA", "LumB"]}
    assert "counted luminal b (33) among the rest" in study.find(target).warnings[0]
    assert study.find(TRAIT | {"level": ["LumA", "LumB", "Luminal B"]}).warnings == []
    apart = study.find(TRAIT | {"level": "LumA", "against": "Basal"})
    assert list(apart.cohorts["samples"]) == [67, 67]


def test_a_field_of_like_name_that_says_the_opposite_is_named():
    words = np.array(["negative", "positive"])
    for said, count in (high("north"), 0), (1 - high("north"), 1):
        sheet = {"er": high("north"), "ER_status": words[said], "pr": words[1 - said]}
        found = study_of({"north": sheet}).find({"name": "er", "field": "er"}).warnings
        assert ["er_status" in text for text in found] == [True] * count


def test_a_covariate_or_a_target_that_a_cohort_lacks_is_a_warning():
    batches = np.where(np.arange(100) % 2, "p", "q")
    sheets = {"north": {"batch": batches, "it": high("north")}, "south": {"lot": batches}}
    study = study_of(sheets, covariates=["batch"])
    (warning,) = study.find(DRIVER).warnings
    assert "south, Covariate batch: left out" in warning
    assert study.find(TRAIT).warnings == ["Left out south, because it has no field it."]


def test_a_config_that_adjusts_only_its_first_cohort_is_warned_of(in_tmp_path):
    for name in "north", "south":
        FRAMES[name].T.to_csv(f"{name}.csv")
        pd.DataFrame({"batch": ["p", "q"] * 50}, FRAMES[name].index).to_csv(f"{name}_sheet.csv")
    other = {"name": "south", "table": "south.csv", "sample_sheet": "south_sheet.csv"}
    config = {"datasets": [{"name": "north", "table": "north.csv"}], "covariates": ["batch"]}
    config |= {"sample_sheet": "north_sheet.csv", "methods": [], "gene_sets": []}
    uneven = Analysis(config | {"replication": [other]})
    assert uneven.said().count("The samples of south have the field batch") == 2
    even = Analysis(config | {"replication": [other | {"covariates": ["batch"]}]})
    assert warnings_of(even.answers["BRCA1"]) == []


def test_findings_that_only_follow_sex_are_warned_of():
    is_male, frame = np.arange(100) % 2, NORTH.copy()
    for gene in "DDX3Y", "KDM5D", "EIF1AY", "RPS4Y1":
        frame[gene] = 4 + 4 * is_male + RNG.normal(size=100) / 3
    sheet = {"sex": np.where(is_male, "M", "F"), "it": 2 * is_male + RNG.normal(size=100)}
    inputs = {"a": frame}, {"a": pd.DataFrame(sheet, frame.index)}
    study = Study(*inputs, gene_sets=[])
    assert "Add sex to the covariates" in study.find(TRAIT).warnings[0]
    assert study.find({"name": "is_man", "field": "sex"}).warnings == []
    assert study.find("DDX3Y").warnings == []
    assert Study(*inputs, gene_sets=[], covariates=["sex"]).find(TRAIT).warnings == []


DEAD = RNG.random(100) < 0.55
TIMES = np.round(300 * RNG.exponential(np.exp(8 - NORTH[DRIVER])) + 1)
PLAIN = {"time": TIMES, "event": DEAD * 1}
WORDS = np.where(
    DEAD, np.where(np.arange(100) % 2, "Died of Disease", "Died of other causes"), "Living"
)
GDC = {
    "event": np.where(DEAD, "Dead", "Alive"),
    "to_death": np.where(DEAD, TIMES, np.nan),
    "time": np.where(DEAD, np.where(np.arange(100) < 20, 1, np.nan), TIMES),
}


def hazards(sheet, **keys):
    answer = study_of({"north": sheet}).find(SURVIVAL | keys)
    return answer.genes["hazard_ratio"].sort_index(), answer.warnings


@pytest.mark.parametrize(
    ("sheet", "keys"),
    [
        (GDC, {"time": ["to_death", "time"]}),
        (PLAIN | {"to_event": DEAD * TIMES}, {"time": ["to_event", "time"]}),
        ({"time": TIMES, "event": np.where(DEAD, "0=dead", "1=alive")}, {}),
        ({"time": [f"os: {time} days" for time in TIMES], "event": DEAD}, {}),
        ({"time": TIMES, "event": WORDS}, {"level": ["died of disease", "died of other causes"]}),
        ({"time": TIMES, "survived": 1 - DEAD}, {"event": "survived", "level": 0}),
        (PLAIN | {"status": WORDS, "censored": 1 - DEAD}, {}),
    ],
)
def test_survival_is_read_as_its_plain_form_is(sheet, keys):
    ratios, warnings = hazards(sheet, **keys)
    pd.testing.assert_series_equal(ratios, hazards(PLAIN)[0])
    assert warnings == []


@pytest.mark.parametrize(
    ("sheet", "keys", "refusal"),
    [
        (GDC, {}, "samples with an event have no value in time.*numbers in to_death"),
        (GDC, {"time": "to_death"}, "samples that are censored have no value"),
        (GDC, {"time": ["to_deth", "time"]}, "has a value in the field 'to_deth'"),
        ({"time": TIMES, "event": 1 - DEAD, "cause": WORDS}, {}, "that cause gives as dead"),
        ({"time": TIMES, "event": 1 - DEAD, "death": DEAD}, {}, "that death gives as dead"),
        ({"time": TIMES, "relapse_free": DEAD}, {"event": "relapse_free"}, "not clear which"),
        ({"time": TIMES, "event": WORDS}, {}, r"died of disease.*level: \[ONE, OR_MORE\]"),
        ({"time": DEAD * TIMES, "event": DEAD}, {}, "cannot be their time of follow-up"),
        ({"time": WORDS, "event": DEAD}, {}, "does not hold numbers"),
    ],
)
def test_a_doubt_that_could_reverse_survival_stops_the_run(sheet, keys, refusal):
    with pytest.raises(ValueError, match=refusal):
        hazards(sheet, **keys)


@pytest.mark.parametrize(
    ("sheet", "keys", "warning"),
    [
        (GDC, {"time": ["time"]}, "samples with an event and far fewer of the others"),
        ({"time": TIMES, "event": 1 - DEAD, "cause": WORDS}, {"level": 1}, "cause gives as dead"),
        ({"time": TIMES, "event": np.where(DEAD, "1", "")}, {}, "all the rest had an event"),
        ({"time": [-1] * 10 + [*TIMES[10:]], "event": DEAD}, {}, "they are negative"),
    ],
)
def test_what_the_user_insists_on_is_still_warned_of(sheet, keys, warning):
    assert [text for text in hazards(sheet, **keys)[1] if warning in text]


@pytest.mark.parametrize(("field", "stray"), [("time", -3), ("time", "lost"), ("event", 7)])
def test_one_stray_time_or_event_costs_only_its_sample(field, stray):
    ratios, warnings = hazards(PLAIN | {field: [stray, *PLAIN[field][1:]]})
    pd.testing.assert_series_equal(ratios, hazards(PLAIN | {field: [None, *PLAIN[field][1:]]})[0])
    assert warnings == []


@pytest.mark.parametrize("form", ["age: {}", "{} years"])
def test_a_covariate_is_read_by_the_same_reader(form):
    ages = RNG.integers(30, 90, 100)
    plain, worded = (
        study_of({"north": {"age": cells}}, covariates=["age"]).cohorts[0].design.covariates
        for cells in ([None, *ages[1:]], ["unknown", *map(form.format, ages[1:])])
    )
    np.testing.assert_array_equal(worded, plain)


def test_missing_values_are_no_further_grade():
    grades = [None] * 4 + ["G1", "G2", "G3"] * 32
    study = study_of({"north": {"grade": grades}}, covariates=["grade"])
    assert [text for text in study.decisions if "taken as 3 categories" in text]
    assert study.find(DRIVER).warnings == []


def cycled(*levels):
    return np.resize(levels, 100)


@pytest.mark.parametrize(
    ("levels", "level", "high", "low", "is_warned"),
    [
        (("ER+", "HER2+", "TN-"), "HER2+", 33, 67, False),
        (("CD4_pos", "CD8_pos"), None, 50, 50, False),
        (("DMSO", "10 nM", "1 uM"), ["10 nM", "1 uM"], 66, 34, False),
        (("healthy", "mild", "severe"), "severe", 33, 67, True),
        (("deleted", "WT", "mutant"), "mutant", 33, 67, True),
        (("not staged", "II", "III"), "III", 33, 33, True),
        (("invalid", "neg", "pos"), "pos", 33, 33, True),
    ],
)
def test_levels_are_neither_merged_nor_silently_lost(levels, level, high, low, is_warned):
    answer = study_of({"north": {"it": cycled(*levels)}}).find(TRAIT | {"level": level})
    assert np.bincount(np.array(answer.values[0].target, int)).tolist() == [low, high]
    assert bool(answer.warnings) == is_warned


@pytest.mark.parametrize("levels", [("er+", "her2+", "tn-"), ("alive", "dead", "relapse")])
def test_subgroups_that_say_yes_to_different_things_stay_apart(levels):
    answer = study_of({"north": {"it": cycled(*levels)}}).find(DRIVER, compare_by="it")
    assert tuple(answer.subgroups) == levels


@pytest.mark.parametrize(
    ("levels", "columns"),
    [
        ([f"patient: {k}" for k in range(101, 126)], 25),
        ([f"x={k}" for k in range(1, 26)], 25),
        ([f"{k}h" for k in (0, 1, 2, 4, 8, 12, 24, 48)], 8),
        (["1", "2", "3", "A", "B"], 5),
        ([f"patient age: {k}" for k in range(40, 65)], 1),
    ],
)
def test_numbered_labels_stay_categories(levels, columns):
    (cohort,) = study_of({"north": {"it": cycled(*levels)}}, covariates=["it"]).cohorts
    assert cohort.design.covariates.shape[1] == columns


def test_a_rare_word_that_may_be_many_of_the_events_stops_the_run():
    events = ["Dead"] * 10 + ["Died of disease"] * 4 + ["Alive"] * 86
    with pytest.raises(ValueError, match="died of disease"):
        hazards({"time": TIMES, "event": events})


def test_what_a_level_does_not_name_is_censored():
    events = np.where(DEAD, "relapse", cycled("censored", "death", "lost to follow-up"))
    ratios, _ = hazards({"time": TIMES, "event": events}, level="relapse")
    pd.testing.assert_series_equal(ratios, hazards(PLAIN)[0])


def test_stated_units_are_made_one():
    sheet = GDC | {"days": GDC["to_death"], "weeks_seen": np.where(DEAD, np.nan, TIMES / 7 + 1e-3)}
    plain = {"time": np.where(DEAD, TIMES, TIMES + 7e-3), "event": DEAD}
    pd.testing.assert_series_equal(
        hazards(sheet, time=["days", "weeks_seen"])[0], hazards(plain)[0]
    )
    ages = np.arange(100) % 20 + 1
    sheets = {
        "north": {"it": [f"{k} weeks" for k in ages]},
        "south": {"it": [f"{7 * k} d" for k in ages]},
    }
    north, south = study_of(sheets).find(TRAIT).values
    assert south.target == pytest.approx(north.target)


def test_a_large_level_without_a_place_in_the_order_stops_the_run():
    with pytest.raises(ValueError, match=r"without an order: pre \(34\), on \(33\)"):
        study_of({"north": {"it": cycled("pre", "on", "post")}}).find(TRAIT)
