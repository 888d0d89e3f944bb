"""A link's figures, as `link.plot` gives them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import cbook
from numpy.testing import assert_allclose
from support.figures import LONG, assert_fit_for_a_journal, drawn_texts, words
from support.tumours import tumours

from prodselect import Study
from prodselect.core.errors import InputError
from prodselect.report.interval_text import interval_numbers
from prodselect.report.link_page import link_context

RELAPSE = {"name": "relapse", "time": "days", "event": "event"}
ER, ARM = {"name": "er", "field": "er"}, {"name": "arm", "field": "arm", "level": LONG}


def study_with(names, samples=50):
    frames, sheets = {}, {}
    for seed, name in enumerate(names):
        frames[name] = frame = tumours(seed, samples + seed, 55)
        rng, score = np.random.default_rng(seed), frame["BRCA1"] - 8
        fields = {
            "er": np.where(score + rng.normal(size=score.size) > 0, "positive", "negative"),
            "arm": rng.choice([LONG, "другой"], score.size),
            "days": np.ceil(900 * rng.exponential(np.exp(-score / 2))),
            "event": (rng.random(score.size) < 0.7) * 1,
        }
        sheets[name] = pd.DataFrame(fields, frame.index).assign(event_meaning=f"cause {seed}")
    return Study(frames, sheets, gene_sets=[], geo={"offline": True}), frames, sheets


@pytest.fixture(scope="module")
def two():
    return study_with("ab")


def test_a_scatter_plot_has_every_sample_and_its_cohorts_correlation(two):
    study, frames, _ = two
    figure = study.link("BRCA1", "DTL").plot.scatter()
    assert_fit_for_a_journal(figure)
    for panel, frame in zip(figure.axes, frames.values(), strict=True):
        points = np.vstack([line.get_xydata() for line in panel.lines])
        assert_allclose(
            points[points[:, 0].argsort()], frame[["BRCA1", "DTL"]].sort_values("BRCA1")
        )
        assert f"r = {frame['BRCA1'].corr(frame['DTL']):.2f} (" in panel.texts[0].get_text()


def test_two_levels_give_tukeys_boxes_and_two_such_sides_give_shares(two):
    study, frames, sheets = two
    figure = study.link("DTL", ER).plot.scatter()
    assert_fit_for_a_journal(figure)
    panel, positive = figure.axes[0], sheets["a"]["er"] == "positive"
    assert [label.get_text() for label in panel.get_xticklabels()] == ["negative", "positive"]
    median, _, low, high = (line[:, 1] for line in panel.collections[0].get_segments()[4:])
    (box,) = cbook.boxplot_stats(frames["a"]["DTL"][positive].to_numpy())
    expected = [box[key] for key in ("med", "q1", "whislo", "q3", "whishi")]
    assert_allclose([median[0], *low, *high], expected)
    shares = study.link(ARM, ER).plot.scatter()
    assert_fit_for_a_journal(shares)
    treated = positive[sheets["a"]["arm"] == LONG]
    assert f"{treated.sum()} of {treated.size}" in words(shares)


def test_the_forest_has_each_rows_numbers_beside_its_mark(two):
    link = two[0].link(RELAPSE, "BRCA1", adjust_for=["GATA3"])
    figure, lines = link.plot.forest(), {}
    assert_fit_for_a_journal(figure)
    for text in figure.texts:
        lines.setdefault(text.get_position()[1], []).append(text.get_text().strip())
    shown = {y: cells for y, cells in lines.items() if cells[0] in set(link.table["label"])}
    marks = []
    for panel in figure.axes:
        ends = [*panel.collections[0].get_segments(), *(p.get_xy()[[0, 2]] for p in panel.patches)]
        marks += [(each[:, 0], panel.transData.transform(each)[0, 1]) for each in ends]
    for row, (y, cells), (ends, height) in zip(
        link.table.itertuples(), shown.items(), marks, strict=True
    ):
        assert cells[:3] == [row.label, str(row.samples), f"{row.events:.0f}"]
        numbers = re.findall(r"-?[\d.]+", cells[3].replace("\N{MINUS SIGN}", "-"))
        assert_allclose(np.array(numbers, float), [row.estimate, row.low, row.high], atol=0.005)
        assert float(cells[4]) == pytest.approx(row.p_value, rel=0.05)
        assert len(cells) == 5 + (row.cohort in ("fixed", "random"))
        assert_allclose([*ends, height], [row.low, row.high, y * figure.dpi])
    assert "Adjusted for GATA3" in words(figure)
    assert [panel.get_xscale() for panel in figure.axes] == ["log", "log", "linear"]


def test_curves_by_level_have_the_levels_names_and_the_links_tests(two):
    study, _, sheets = two
    link = study.link(RELAPSE, ER)
    figure, counts = link.plot.survival(), sheets["a"]["er"].value_counts()
    assert_fit_for_a_journal(figure)
    p_value = link.tests.query("test == 'log_rank' and cohort == 'a'")["p_value"].item()
    ratio, test = figure.axes[0].texts[0].get_text().splitlines()
    assert ratio.startswith(f"HR {link.table.loc[0, 'estimate']:.2f} (")
    assert float(test.removeprefix("Log-rank p = ")) == pytest.approx(p_value, rel=0.05)
    for said in "Time (days)", "er positive against negative", f"positive {counts['positive']} ":
        assert said in words(figure)


@pytest.mark.parametrize("count", [1, 14])
def test_one_cohort_and_very_many_have_room_for_long_names(count):
    study = study_with([f"{k} 乳腺 {LONG[10:]}" for k in range(count)], 30)[0]
    link = study.link({**RELAPSE, "name": LONG[10:]}, ARM)
    for figure in link.plot.survival(), link.plot.forest(), study.link("DTL", ARM).plot.scatter():
        assert_fit_for_a_journal(figure)
        assert ("12 largest of 14" in words(figure)) == (count > 1)
    assert any("Fixed" in t.get_text() for t in drawn_texts(link.plot.forest())) == (count > 1)


@pytest.mark.parametrize("scale", [1e7, 1e-7, -1e3])
def test_very_large_and_small_values_have_room(two, scale):
    frame = two[1]["a"]
    sheet = pd.DataFrame({"dose": scale * frame["DTL"]})
    link = Study({"a": frame}, {"a": sheet}, gene_sets=[]).link("BRCA1", "dose")
    assert_fit_for_a_journal(link.plot.scatter())


def test_the_wrong_figure_for_a_link_names_the_right_one(two):
    with pytest.raises(InputError, match=r"Use plot\.survival"):
        two[0].link(RELAPSE, "DTL").plot.scatter()
    with pytest.raises(InputError, match=r"Use plot\.scatter"):
        two[0].link("BRCA1", "DTL").plot.survival()


def test_every_figure_states_the_question_and_the_events(two):
    question = {"adjust_for": ["GATA3"], "where": {"er": "positive"}}
    link, answer = two[0].link(RELAPSE, "BRCA1", **question), two[0].find(RELAPSE, **question)
    curves, forest = link.plot.survival(), answer.plot.forest("DTL")
    for figure in curves, forest, link.plot.forest(), answer.plot.genome():
        assert_fit_for_a_journal(figure)
        assert f"those with {link.where}. The analysis is adjusted for GATA3" in words(figure)
        assert "The outcome is cause 0 in a and cause 1 in b." in words(figure)
        assert ("but this figure is not" in words(figure)) == (figure is curves)
    assert "Hazard ratio of relapse" in words(forest)
    assert curves.axes[0].get_ylabel().startswith("relapse")


def test_a_links_correlation_is_called_pearsons(two):
    link = two[0].link("BRCA1", "DTL")
    for text in link.verdict, words(link.plot.scatter()), words(link.plot.forest()):
        assert "Pearson's correlation" in text


def test_an_end_near_no_effect_reads_the_same_everywhere(two):
    link = two[0].link(RELAPSE, "BRCA1")
    link = replace(link, table=link.table.assign(estimate=1.32, low=0.9962, high=1.751))
    for text in link.verdict, words(link.plot.survival()), words(link.plot.forest()):
        assert "0.996 to 1.75" in text
    assert "1.32\t0.996\t1.75" in link_context(link)["estimates"].cells["estimate"].texts


@pytest.mark.parametrize(
    ("values", "is_ratio", "expected"),
    [
        ((1.3, 1.00004, 1.7), True, "1.30 1.00004 1.70"),
        ((0.7, 0.5, 0.9996), True, "0.70 0.50 0.9996"),
        ((0.2, -0.0004, 0.4), False, "0.20 -0.00040 0.40"),
        ((0.9975, 0.9962, 0.9984), False, "0.998 0.996 0.998"),
        ((2.0, 1.0, np.inf), True, "2.00 1.00 inf"),
    ],
)
def test_an_interval_has_the_digits_that_it_needs(values, is_ratio, expected):
    assert interval_numbers(*values, is_ratio) == expected.split()
