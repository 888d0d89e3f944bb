import numpy as np
import pandas as pd
import pytest
from support.tumours import study_of, tumours

from prodselect.core.errors import InputError

A, B = tumours(1, 120, 200), tumours(2, 120, 200)
IS_NEGATIVE, AGES = np.arange(120) % 2 == 0, np.arange(120) % 40 + 30


def study(a=None, b=None, **config):
    sheets = {"a": pd.DataFrame(a or {}, A.index), "b": pd.DataFrame(b or {}, B.index)}
    return study_of(A, B, samples={k: sheet for k, sheet in sheets.items() if sheet.size}, **config)


def chosen(study, **where):
    cohorts, _ = study._asked(None, where)
    return [len(cohort.matrix.samples) for cohort in cohorts.cohorts]


@pytest.fixture(scope="module")
def coded():
    a = {"er": np.where(IS_NEGATIVE, "negative", "positive"), "age": AGES}
    return study(a, {"er": 1 - IS_NEGATIVE, "age": [f"{age} years" for age in AGES]})


def test_it_gives_the_answer_of_tables_cut_by_hand(coded):
    answer = coded.find("BRCA1", where={"er": "negative", "age": "< 60"})
    rows = IS_NEGATIVE & (AGES < 60)
    expected = study_of(A[rows], B[rows]).find("BRCA1")
    pd.testing.assert_frame_equal(answer.genes, expected.genes)
    assert answer.warnings == []
    assert "a: 45 of 120 samples (er = negative; age < 60)" in str(answer)
    assert answer.where == "er = negative; age < 60"


def test_a_question_leaves_the_study_as_it_was(coded):
    before = coded.find("BRCA1").genes
    coded.find("BRCA1", where={"er": "positive"}, adjust_for=["age"])
    pd.testing.assert_frame_equal(coded.find("BRCA1").genes, before)
    assert all(sample.fields for sample in coded.cohorts[0].samples)


def test_the_studys_own_holds_until_a_question_gives_another():
    own = study({"age": AGES}, {"age": AGES}, where={"age": "< 50"})
    sizes = [own.find("BRCA1", where=w).cohorts["samples"][0] for w in (None, {"age": ">59"}, {})]
    assert sizes == [60, 30, 120]
    assert "60 of 120 samples" in str(own)


@pytest.mark.parametrize(
    ("cells", "wanted", "count"),
    [
        (["I", "IIA", "IIIB", "IV"], ["III", "IV"], 60),
        (["I", "IIA", "IIIB", "IV"], ">= III", 60),
        (["G1", "G2", "G3", "GX"], "> 1", 60),
        (["LumA", "Lum B", "Basal", "unknown"], "!= luma", 60),
        (["yes", "no", "no", "not performed"], False, 60),
        (["10", "20", "30", "40"], [">= 20", "< 40"], 60),
        (["10", "20", "30", "40"], "<= 20", 60),
        (["10", "20", "30", "40"], "=> 20", 90),
        (["10", "20", "30", "40"], range(20, 31, 10), 60),
        (["-2", "\N{MINUS SIGN}1", "1", "2"], np.array([-1, -2]), 60),
        (["-2", "-1", "1", "2"], "!= 1", 90),
        (["LumA", "LumB", "Basal", "Her2"], {"level": "basal"}, 30),
        (["10", "20", "30", "40"], "> median", 60),
        (["10", "20", "30", "40"], "< 25th percentile", 30),
        (["5 mm", "15 mm", "25 mm", "35 mm"], "> 2 cm", 60),
        (["5%", "15%", "25%", "35%"], "> 20%", 60),
        (["<40", "40-49", "50-59", ">=60"], "< 50", 60),
        (["<40", "40-49", "50-59", ">=60"], ["<40", "50-59"], 60),
    ],
)
def test_levels_and_thresholds_are_read_by_their_meaning(cells, wanted, count):
    assert chosen(study({"x": cells * 30}, {"x": cells * 30}), x=wanted) == [count, count]


def test_a_bare_threshold_is_in_one_unit_for_all_cohorts():
    sizes = study({"size": ["1 cm", "3 cm"] * 60}, {"size": ["10 mm", "30 mm"] * 60})
    assert chosen(sizes, size="< 2") == [60, 60]


def test_a_percentile_of_a_gene_is_taken_within_each_cohort():
    shifted = study_of(A, B + 5)
    assert chosen(shifted, GATA3="> 75th percentile") == [30, 30]
    assert shifted.find("BRCA1", where={"GATA3": "> median"}).warnings == []
    assert "another scale" in shifted.find("BRCA1", where={"GATA3": "> 8"}).warnings[0]


def test_a_percentile_is_taken_within_each_series():
    both = pd.concat([A, B + 5])
    sheet = pd.DataFrame({"series": ["x"] * 120 + ["y"] * 120}, both.index)
    split = study_of(both, samples={"a": sheet}, split_by="series")
    answer = split.find("BRCA1", where={"GATA3": "> median"}, adjust_for=["NBR1"])
    assert answer.cohorts["samples"].tolist() == [60, 60]


def test_any_variable_can_choose(coded):
    signature = {"genes": ["DTL", "NBR1"], "is": "> median"}
    assert chosen(coded, growth=signature) == [60, 60]
    old = {"name": "old", "field": "age", "level": [68, 69]}
    assert chosen(study({"age": AGES}, {"age": AGES}, targets=[old]), old=False) == [114, 114]


@pytest.mark.parametrize(
    ("a", "b", "where", "warning"),
    [
        (["neg", "pos"], None, "negative", "Left out b, because it has no sample to choose: it"),
        (["neg", "pos"], ["1", "2"], "negative", "none of its samples has x = negative: it has 1"),
        (["LumA", "LumB"], ["LumA", "Luminal B"], ["LumA", "LumB"], "found no LumB"),
        (["neg", "pos"], ["1", "2"], "!= pos", "nothing says which of those is pos"),
        (["Basal", "LumA"], ["Basal-like", "LumA"], "!= Basal", "kept basal-like (60)"),
        (["Basal", "LumA"], ["Basal-like", "LumA"], {"level": "Basal", "is": "no"}, "no Basal"),
        (["high", "low"], ["2", "3"], {"level": "high", "is": "no"}, "found no high"),
        (["<40", "40-59"], ["<40", "40-59"], "< 50", "lie on both sides"),
        (["40", "60"], ["14600", "21900"], "> 50", "Check the units"),
    ],
)
def test_what_could_make_the_choice_wrong_is_warned_of(a, b, where, warning):
    answer = study({"x": a * 60}, b and {"x": b * 60}).find("BRCA1", where={"x": where})
    assert any(warning in text for text in answer.warnings), answer.warnings


def test_choosing_on_the_target_is_warned_of(coded):
    years = {"name": "years", "field": "age"}
    for target, where in ("BRCA1", "BRCA1"), (years, "age"), (years, "years"):
        warnings = coded.find(target, where={where: "> median"}).warnings
        assert ["on the target itself" in text for text in warnings] == [True]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"er": "blue"}, "No sample has the level 'blue'.*negative"),
        ({"eer": "negative"}, "neither a field.*er: "),
        ({"age": "< 5"}, "values from 30 to 69"),
        ({"age": "< fifty"}, "not understood"),
        ({"age": ["< 40", "> 60"]}, "none of its samples"),
        ({"GATA3": "high"}, "Give it a threshold"),
        ({"GATA3": "> 75%"}, "75th percentile"),
        ({"er": None}, "says nothing"),
        ({"er": []}, "says nothing"),
        ({"os": {"time": "age", "event": "er", "is": "> 1"}}, "only be a target"),
        ("er", "must be a mapping"),
    ],
)
def test_a_faulty_one_is_refused(coded, where, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        coded.find("BRCA1", where=where)


def test_a_1_that_may_mean_no_in_one_cohort_stops_the_run():
    with pytest.raises(InputError, match="not clear what its 1 means"):
        chosen(study({"er": ["pos", "neg"] * 60}, {"er": [1, 2] * 60}), er=1)
