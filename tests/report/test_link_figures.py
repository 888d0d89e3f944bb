"""A link's figures, as `link.plot` gives them."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import cbook
from numpy.testing import assert_allclose
from support.figures import LONG, assert_fit_for_a_journal, drawn_texts, words
from support.tumours import tumours

from prodselect import Study
from prodselect.core.errors import InputError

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
        sheets[name] = pd.DataFrame(fields, frame.index)
    return Study(frames, sheets, gene_sets=[]), frames, sheets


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
        interval = f"{row.estimate:z.2f} ({row.low:z.2f} to {row.high:z.2f})"
        assert cells[:3] == [row.label, str(row.samples), f"{row.events:.0f}"]
        assert cells[3].replace("\N{MINUS SIGN}", "-") == interval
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
