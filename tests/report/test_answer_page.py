"""The answer on the page and in the terminal."""

import base64

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support.analyses import Analysis, planted_answer
from support.made_up_results import DEFAULTS
from support.pages import Page
from support.runs import planted_cohort
from support.tumours import study_of, tumours

from prodselect.report.answer_figures import draw_answer_figures
from prodselect.report.answer_page import MISSING, search_data
from prodselect.report.terminal import summary_text


def test_the_answer_comes_before_the_comparison(in_tmp_path, tmp_path):
    planted_cohort().to_csv("table.csv")
    Analysis({"datasets": [{"name": "a", "table": "table.csv"}], "methods": ["lasso"]}).said()
    text = Page((tmp_path / "out/report.html").read_text()).text
    assert text.index("BRCA1 has 2 partners") < text.index("stable gene") < text.index("CMSE")


@settings(max_examples=20)
@given(st.lists(st.text(min_size=1, max_size=60), min_size=2, max_size=2, unique=True))
def test_the_answer_fits_a_terminal_whatever_the_names(names):
    answer = planted_answer(names={"G1": f"a{names[0]}", "G2": f"b{names[1]}"})
    lines = summary_text([answer], {}, DEFAULTS).split("\n")
    assert len(lines) <= 20
    assert all(len(line) <= 160 and line.isprintable() for line in lines)


def test_many_targets_get_a_line_each():
    answers = [planted_answer(f"T{k}") for k in range(20)]
    lines = summary_text(answers, {}, DEFAULTS).splitlines()
    assert lines[0].startswith("mine: 40 samples")
    assert [line.split()[0] for line in lines[2:22]] == [f"T{k}" for k in range(20)]


def test_odd_names_are_drawn_as_they_are(tmp_path):
    draw_answer_figures(planted_answer("$x^$", names={"G1": r"$\frac{a$"}), tmp_path)
    assert all(name in (tmp_path / "leading.svg").read_text() for name in ("$x^$", r"$\frac{a$"))


def test_the_search_box_is_given_each_genes_numbers_and_its_reason():
    answer = study_of(tumours(1), tumours(2).drop(columns="DTL")).find("BRCA1")
    data = search_data([answer])
    (target,) = data["targets"]

    def value(packed, gene):
        return np.frombuffer(base64.b64decode(packed), "<i2")[data["names"].index(gene)]

    z = answer.evidence.set_index(["cohort", "gene"])["z"]
    assert [value(cohort["z"], "DTL") for cohort in target["cohorts"]] == [
        round(10 * z["a", "DTL"]),
        MISSING,
    ]
    assert "only one cohort could test it" in data["why"][value(target["status"], "DTL")]
    assert "is in the broad layer" in data["why"][value(target["status"], "GATA3")]
    assert value(target["status"], "BRCA1") == MISSING
    assert "RNF53" in data["aliases"][data["names"].index("BRCA1")].split("|")
