"""The answer on the page and in the terminal."""

from hypothesis import given, settings
from hypothesis import strategies as st
from support.analyses import Analysis, planted_answer
from support.made_up_results import DEFAULTS
from support.pages import Page
from support.runs import planted_cohort

from prodselect.report.answer_figures import draw_answer_figures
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
