"""The answer on the page and in the terminal."""

import re

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from support.analyses import Analysis, planted_answer
from support.made_up_results import DEFAULTS
from support.pages import Page
from support.runs import planted_cohort
from support.tumours import study_of, tumours

from prodselect import Study
from prodselect.report.analysis_page import write_analysis_page
from prodselect.report.answer_figures import draw_answer_figures
from prodselect.report.provenance import provenance_of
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


def page_of(answer, tmp_path):
    write_analysis_page(
        tmp_path / "page.html",
        answer._settings,
        [answer],
        {},
        provenance_of(answer._settings.config, answer._notes),
        tmp_path / "figures",
    )
    return Page((tmp_path / "page.html").read_text("utf-8"))


def test_the_heading_and_the_methods_state_the_question_and_removed_findings_are_listed(tmp_path):
    frames = [tumours(seed, 160) for seed in (1, 2)]
    for frame in frames:
        frame["ESR1"] = frame["DTL"] + 0.1 * np.random.default_rng(0).normal(size=160)
    study = study_of(*frames, geo={"offline": True})
    answer = study.find("BRCA1", adjust_for=["ESR1"], where={"GATA3": "> 6"})
    text = page_of(answer, tmp_path).text
    assert "Genes that go with BRCA1, in samples with GATA3 > 6, adjusted for ESR1" in text
    assert "restricted to the samples with GATA3 > 6. Associations were adjusted for ESR1" in text
    removed = text.partition("Findings that the adjustment removed")[2]
    assert (
        "DTL {:+.1f} {:+.1f}".format(*answer.gene("DTL")[["unadjusted_z", "combined_z"]]) in removed
    )


def test_pooled_survival_says_what_each_cohorts_events_are(tmp_path):
    frames, rng = {"a": tumours(1, 60), "b": tumours(2, 60)}, np.random.default_rng(0)
    sheets = {
        name: pd.DataFrame(
            {"months": rng.exponential(9, 60), "event": [0, 1] * 30, "event_meaning": meaning},
            frames[name].index,
        )
        for name, meaning in (("a", "death"), ("b", "relapse"))
    }
    study = Study(frames, sheets, gene_sets=[], geo={"offline": True})
    answer = study.find({"name": "end", "time": "months", "event": "event"})
    text = page_of(answer, tmp_path).text
    for said in text, " ".join(str(answer).split()):
        assert "they are death in a and relapse in b." in said
    assert "In a, the outcome was death. In b, the outcome was relapse." in text


def test_a_page_that_would_be_too_large_points_to_its_pdfs(tmp_path, monkeypatch):
    (tmp_path / "figures/cohort").mkdir(parents=True)
    for name, size in ("components", 300_000), ("distributions", 1000):
        for kind in "svg", "pdf":
            (tmp_path / f"figures/cohort/{name}.{kind}").write_text('width="9pt"'.ljust(size))
    answer = study_of(tumours(1, 40, 60), geo={"offline": True}).find("BRCA1")
    for most, files in (10**6, []), (700_000, ["components.pdf", "distributions.pdf"]):
        monkeypatch.setattr("prodselect.report.page.MOST_BYTES", most)
        page = page_of(answer, tmp_path)
        outside = [link.split("/")[-1] for link in page.links if link.startswith("figures/")]
        assert (tmp_path / "page.html").stat().st_size < most
        assert (sorted(outside), "beside it" in page.text) == (files, bool(files))


def test_a_partner_whose_plain_correlation_has_the_other_sign_is_marked(tmp_path):
    frame = tumours(1, 300)
    frame["PGAP1"] += 1.5 * frame["GATA3"]  # the shared pattern now outweighs its own link
    answer = study_of(frame, geo={"offline": True}).find("BRCA1")
    assert "PGAP1" in answer.layers.opposite
    partners = page_of(answer, tmp_path).text.partition("z beyond the patterns")[2]
    note = r"[-+.\de ]+ Its plain correlation has the other sign"
    assert re.search(f"PGAP1 {note}", partners)
    assert not re.search(f"DTL {note}", partners)


def test_the_methods_give_the_samples_that_were_analysed_and_describe_no_other_cohort(tmp_path):
    a, b = tumours(1, 60, 60), tumours(2, 40, 60)
    sheet = pd.DataFrame({"months": range(1, 61), "event": [1, 0] * 30}, a.index)
    study, relapse = study_of(a, b, samples={"a": sheet}), {"time": "months", "event": "event"}
    study.find({"name": "relapse", **relapse}).to_html(tmp_path / "answer.html")
    study.link("DTL", {"name": "relapse", **relapse}).to_html(tmp_path / "link.html")
    answer, link = (
        Page((tmp_path / f"{name}.html").read_text()).text for name in ("answer", "link")
    )
    assert "used 60 samples with 30 events of a. It excluded b (it has no field months)." in answer
    assert "tested in 60 samples with 30 events of a. It could not be tested in b." in link
    assert ["Data: a." in answer, "Data: b." in answer + link] == [True, False]
