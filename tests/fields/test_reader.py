"""The one reader of a field, on cells as people write them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prodselect.fields.doubts import doubts_about
from prodselect.fields.field import read_field

N = math.nan
# By kind: the cells, separated by |, and the number that each stands for.
FORMS = [
    ("numbers", "1|2.0|3e0|NA|unknown", [1, 2, 3, N, N]),
    ("numbers", "age: 54|Age:61|age: NA|age = 70|age: not reported", [54, 61, N, 70, N]),
    ("numbers", "chemo: 1|chemo: 0|chemo: 0|grade: 1", [1, 0, 0, N]),
    ("numbers", "54 years|61y|6 months|70|54 Years old", [54, 61, 0.5, 70, 54]),
    ("numbers", "2.5 cm|3cm|12 mm|4 kg", [2.5, 3, 1.2, N]),
    ("numbers", "80%|15 %|5%", [80, 15, 5]),
    ("numbers", "Day0|day 4|Day_14", [0, 4, 14]),
    ("numbers", "5 mg/dl|7 mg/dl|1 mmol/l", [5, 7, N]),
    ("numbers", "1|2|3|4=Indeterminate", [1, 2, 3, N]),
    ("numbers", "0:LIVING|1:DECEASED", [0, 1]),
    ("numbers", "31|42|53|64|75|86|47|>89", [31, 42, 53, 64, 75, 86, 47, N]),
    ("grades", "G1|grade 2|Grade III|GX|3", [1, 2, 3, N, 3]),
    ("grades", "Stage IIA|stage IV|I|Tis|IIIB", [2, 4, 1, N, 3]),
    ("grades", "pT1c|T2|ypT3|TX|N1", [1, 2, 3, N, N]),
    ("grades", "0|1+|2+|3+", [0, 1, 2, 3]),
    ("grades", "stage: II|stage: III|stage: X", [2, 3, N]),
    ("bands", "20-29|30 to 39|40\u201349 years", [24.5, 34.5, 44.5]),
    ("bands", "<40|[40,50)|(50, 60]|60+", [35, 45, 55, 65]),
    ("bands", "<1%|1-49%|\u226550%", [0.5, 25, 74]),
    ("bands", "<=50|>50", [49.5, 50.5]),
    ("bands", "0|1-3|4-9|10 or more", [0, 2, 6.5, 11.75]),
    ("yes or no", "Positive|neg|Not Performed|[Not Evaluated]|+|odd", [1, 0, N, N, 1, N]),
    ("yes or no", "pos.|\uff4e\uff45\uff47", [1, 0]),
    ("yes or no", "P|N", [1, 0]),
    ("yes or no", "ER+|ER-|ER positive|er_neg", [1, 0, 1, 0]),
    ("yes or no", "Wild-type|mutant|WT", [0, 1, 0]),
    ("ordered words", "Low|intermediate|HIGH|high risk", [1, 2, 3, 3]),
    ("ordered words", "well differentiated|Poorly differentiated|moderately", [0, 2, 1]),
    ("ordered words", "never smoker|ex-smoker|current", [0, 1, 2]),
    ("ordered words", "CR|PR|SD|PD|NE", [3, 2, 1, 0, N]),
    ("labels", "LumA|LumB|Basal|Normal", [N] * 4),
    ("labels", "M|F|F", [N] * 3),
    ("labels", "p|q|p", [N] * 3),
    ("labels", "case: tumour|case: tumour|control: blood", [N] * 3),
    ("labels", "2020-01|2020-02|5-FU|4T1", [N] * 4),
]


@pytest.mark.parametrize(("kind", "cells", "numbers"), FORMS)
def test_each_form_is_read_as_it_was_meant(kind, cells, numbers):
    field = read_field("it", cells.split("|"))
    assert field.kind == kind
    np.testing.assert_allclose(field.numbers, numbers)


@given(st.sampled_from(FORMS), st.text(min_size=1) | st.sampled_from(["Tis", "?x", "n: 1", "9 gy"]))
def test_one_stray_cell_changes_only_itself(form, stray):
    cells = form[1].split("|") * 5
    before, after = (read_field("it", texts) for texts in (cells, [*cells, stray]))
    np.testing.assert_allclose(after.numbers[:-1], before.numbers)
    assert after.cells[:-1] == before.cells


@pytest.mark.parametrize(
    ("cells", "wanted", "chosen", "rest"),
    [
        ("I|II|IIA|IIIB|Tis", ["II", "stage III"], "ii iia iiib", "i"),
        ("I|II|IIA|Tis", ["Tis", 1], "i tis", "ii iia"),
        ("G1|G2|G3", 3, "g3", "g1 g2"),
        ("chemo: 1|chemo: 0|chemo: NA", "chemo: 1", "1", "0"),
        ("1|0", "positive", "1", "0"),
        ("0|1|2", "positive", "", "0 1 2"),
        ("P|N", "negative", "n", "p"),
        ("pos|neg|neg|borderline", "yes", "pos", "neg"),
        ("pos|neg|Equivocal", "equivocal", "equivocal", "neg pos"),
        ("0:LIVING|1:DECEASED", "deceased", "1:deceased", "0:living"),
        ("LumA|Lum_A|LumB", "lum a", "lum_a", "lumb"),
        ("Male|F|M|female", "f", "female", "male"),
        ("type: a|type: b|type: c|sex: m", "a", "a", "b c"),
        ("drug|none|drug; x-ray|x-ray", "drug", "drug", "none x-ray"),
        ("high risk|low risk", "high", "high risk", "low risk"),
    ],
)
def test_a_cell_that_is_not_understood_joins_neither_side(cells, wanted, chosen, rest):
    field = read_field("it", cells.split("|"), wanted)
    matched = field.matching(wanted)
    sides = (matched, field.levels.keys() - matched)
    assert [" ".join(sorted(cell.text for cell in side)) for side in sides] == [chosen, rest]


def warnings(values):
    field = read_field("it", list(map(str, values)))
    return [str(doubt) for doubt in doubts_about(field, "It") if doubt.is_warning]


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        *(([1, 2, 3], code) for code in ([-999], [9], [99], [-1], [98, 99])),
        *((range(30, 90), code) for code in ([999], [-9], [5400])),
        ([0, 1], [9]),
    ],
)
def test_a_value_far_from_the_rest_is_warned_of(usual, odd):
    assert not warnings([*usual] * 5)
    (warning,) = warnings([*usual] * 5 + odd * 2)
    assert all(f"{value} (2)" in warning for value in odd)


@pytest.mark.parametrize(
    "values", [[-1, 0, 1, 2], [0, 0.1, 1, 100], range(1, 10), [*range(20, 90), 99]]
)
def test_ordinary_numbers_are_not(values):
    assert not warnings([*values] * 5)


def test_skewed_quantities_are_seldom_warned_of():
    rng = np.random.default_rng(0)
    assert sum(bool(warnings(rng.lognormal(size=100).round(2))) for _ in range(200)) <= 2


def test_only_many_strays_are_a_warning():
    assert not warnings(["yes", "no"] * 20 + ["odd"])
    assert "odd (9)" in warnings(["yes", "no"] * 20 + ["odd"] * 9)[0]
