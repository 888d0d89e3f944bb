"""An answer's figures, as `answer.plot` gives them."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from support.figures import LONG, assert_fit_for_a_journal, drawn_texts, faults, words
from support.tumours import shuffled, study_of, tumours

from prodselect import Study
from prodselect.core.errors import InputError
from prodselect.report.figure_files import figure_bytes
from prodselect.report.figure_labels import label_points
from prodselect.report.figure_style import new_figure, styled

SURVFIT = Path(__file__).parents[1] / "data/survfit"
RELAPSE = {"name": "relapse", "time": "months", "event": "event"}
needs_poppler = pytest.mark.skipif(not shutil.which("pdffonts"), reason="poppler is not installed")


def from_r(name):
    return pd.read_csv(SURVFIT / f"{name}.tsv", sep="\t")


@pytest.fixture(scope="module")
def answer():
    return study_of(tumours(1, 60, 120), tumours(2, 60, 120).drop(columns="NBR1")).find("BRCA1")


@pytest.fixture(scope="module")
def relapse():
    frame = tumours(1, 80, 60)
    sheet = from_r("samples").set_axis(frame.index)
    return Study({"a": frame.assign(DTL=sheet.pop("gene"))}, {"a": sheet}, gene_sets=[]).find(
        RELAPSE
    )


def test_curves_censoring_numbers_at_risk_and_tests_are_those_of_r(relapse):
    figure = relapse.plot.survival(genes="DTL")
    (panel,), shown = figure.axes, drawn_texts(figure)
    assert len(panel.get_xticks()) > 3
    for high, curve, marks in (False, *panel.lines[:2]), (True, *panel.lines[2:]):
        group = f"strata == 'high={str(high).upper()}'"
        expected = from_r("curves").query(group)
        x, y = curve.get_xydata().T
        assert (curve.get_drawstyle(), x[-1]) == ("steps-post", expected["time"].max())
        assert_allclose(y[np.searchsorted(x, expected["time"], "right") - 1], expected["surv"])
        assert_allclose(marks.get_xydata(), expected.query("censored > 0")[["time", "surv"]])
        name, *row = (text for text in shown if text.get_color() == curve.get_color())
        at_risk = from_r("at_risk").query(group).set_index("time")["at_risk"]
        assert name.get_text() == ("High" if high else "Low")
        assert {text.get_position()[0]: int(text.get_text()) for text in row} == dict(
            at_risk[panel.get_xticks()]
        )
    r = from_r("tests").iloc[0]
    assert f"HR per SD {r.ratio:.2f} ({r.low:.2f} to {r.high:.2f})" in words(figure)
    assert f"Log-rank p = {r.log_rank:.1e}" in words(figure)
    assert "Time (months)" in words(figure)
    assert "not corrected" in words(figure)
    assert_fit_for_a_journal(figure)


def test_the_forest_shows_the_tables_intervals_for_any_gene(relapse, answer):
    genes = ["DTL", relapse.genes.index[-1]]
    (panel,) = relapse.plot.forest(genes=genes).axes
    ends = [segment[:, 0] for segment in panel.collections[0].get_segments()]
    assert_allclose(ends, relapse.genes.loc[genes, ["hazard_ratio_low", "hazard_ratio_high"]])
    plain, beyond = answer.plot.forest(genes=["cdt2", "NBR1"]).axes  # an alias of DTL
    evidence = answer.evidence.query("cohort == 'a'").set_index("gene").loc[["DTL", "NBR1"]]
    assert_allclose(plain.lines[0].get_xdata(), evidence["correlation"])
    assert_allclose(beyond.lines[0].get_xdata(), evidence["adjusted_correlation"])


def test_a_genes_figures_name_its_findings_and_cover_nothing(answer):
    figures = answer.plot.genome(), answer.plot.forest(), answer.plot.samples()
    for figure in figures:
        assert_fit_for_a_journal(figure)
        assert {"DTL", "PGAP1", "BECN1"} <= set(words(figure).split())


@pytest.mark.parametrize("cohorts", [1, 8])
@pytest.mark.parametrize("keys", [{"field": "kind", "level": LONG}, {"time": "t", "event": "e"}])
def test_long_and_foreign_names_are_cut_to_fit(keys, cohorts):
    frames, sheets = {}, {}
    for k in range(cohorts):
        frame = tumours(k, 40, 55).rename(columns={"DTL": f"ген {LONG}"})
        is_high, name = frame["BRCA1"] > 8, f"{k} 乳腺 {LONG}"
        fields = {
            "kind": np.where(is_high, LONG, "другой"),
            "t": 9e4 * 2 ** -frame["BRCA1"].rank().div(9),
        }
        frames[name], sheets[name] = frame, pd.DataFrame(fields).assign(e=[1, 1, 1, 0] * 10)
    found = Study(frames, sheets, gene_sets=[]).find({"name": "Ωmega " + LONG[20:], **keys})
    for figure in found.plot.genome(), found.plot.forest(), found.plot.samples():
        assert_fit_for_a_journal(figure)
        assert "…" in words(figure)
    assert ("4 largest of 8" in words(figure)) == (cohorts == 8)


def test_crowded_labels_move_away_and_the_check_sees_those_that_do_not():
    points = np.random.default_rng(0).normal(size=(300, 2))
    names = [f"GENE{k}" for k in range(14)]

    @styled
    def crowd():
        figure = new_figure(3, 3, None)
        figure.subplots().plot(*points.T, "o", ms=2)
        figure.axes[0].set(xlim=(-5, 5), ylim=(-5, 5))
        label_points(figure.axes[0], points[:14], names, ["black"] * 14, points)
        return figure

    figure = crowd()
    assert len(figure.axes[0].texts) > 10
    assert not faults(figure)
    for text, point in zip(figure.axes[0].texts, points, strict=False):
        text.set_position(point)
    assert "GENE0 covers a point" in faults(figure)
    assert any("covers GENE" in fault for fault in faults(figure))


def test_what_cannot_be_drawn_is_refused_in_plain_words(answer):
    nothing = study_of(shuffled(tumours(1, 60, 60, effect=0))).find("BRCA1")
    unplaced = replace(answer, annotation=answer.annotation.assign(chromosome=""))
    refusals = {
        "No gene goes with BRCA1.* under genes": nothing.plot.forest,
        "No gene goes with BRCA1.* Study.link": nothing.plot.samples,
        "No gene set": answer.plot.gene_sets,
        "known place": unplaced.plot.genome,
        "BRCA1 is no time to an event": answer.plot.survival,
        "only for DTL.* use Study.link": lambda: answer.plot.samples(answer.genes.index[-1]),
        "NOSUCH": lambda: answer.plot.forest(["DTL", "NOSUCH"]),
        "genes is empty": lambda: answer.plot.forest([]),
    }
    for message, draw in refusals.items():
        with pytest.raises(InputError, match=message):
            draw()
    assert "DTL" in words(nothing.plot.forest("DTL"))


def test_a_users_own_savefig_keeps_the_look_and_real_text(answer):
    def saved(**settings):
        with matplotlib.rc_context(settings):
            before, figure = dict(matplotlib.rcParams), answer.plot.genome()
            figure.savefig(stream := io.BytesIO(), format="svg", metadata={"Date": None})
            assert dict(matplotlib.rcParams) == before
        return stream.getvalue()

    svg = saved()
    assert "Combined z for BRCA1" in ElementTree.fromstring(svg).itertext()
    assert svg == saved(**{"font.size": 20, "font.family": "serif", "xtick.major.size": 9})


def test_a_figure_shows_itself_in_a_notebook(answer):
    figure = answer.plot.forest()
    assert isinstance(figure, Figure)
    assert figure._repr_png_()[0].startswith(b"\x89PNG")


@pytest.mark.slow
@needs_poppler
def test_a_pdf_has_one_truetype_font_and_its_text(relapse, tmp_path):
    figure = relapse.plot.survival()
    figure.savefig(own := tmp_path / "own.pdf")
    with PdfPages(pages := tmp_path / "pages.pdf") as document:
        document.savefig(figure)
    (font,) = subprocess.check_output(["pdffonts", own], text=True).splitlines()[2:]
    assert re.search(r"DejaVuSans +CID TrueType +\S+ +yes", font)
    for path in own, pages:
        assert "Log-rank p" in subprocess.check_output(["pdftotext", path, "-"], text=True)


def test_a_letter_that_our_font_lacks_comes_from_another(answer):
    figure = replace(answer, label="\N{CIRCLED LATIN CAPITAL LETTER A}").plot.genome()
    figure.savefig(stream := io.BytesIO(), format="pdf")
    fonts = set(re.findall(rb"/BaseFont /\w+\+([\w-]+)", stream.getvalue()))
    assert len(fonts) == 2
    assert not any(b"Resort" in font for font in fonts)


def test_only_a_cloud_of_thousands_is_a_bitmap(answer, monkeypatch):
    svg = figure_bytes(answer.plot.samples(), "svg")
    dots = sum(
        len(line.get_xdata()) for panel in answer.plot.samples().axes for line in panel.lines
    )
    assert svg.count(b"<use ") > dots > 400
    assert b"<image" not in svg + figure_bytes(answer.plot.genome(), "svg")
    monkeypatch.setattr("prodselect.report.genome_figure.POINTS_AS_VECTORS", 100)
    assert figure_bytes(answer.plot.genome(), "svg").count(b"<image") == 1


def test_the_forest_names_its_correlations(answer):
    on_values = study_of(tumours(1, 60, 60), mixed_model={"ranks": False}, geo={"offline": True})
    for found, name in (answer, "Rank"), (on_values.find("BRCA1"), "Pearson's"):
        said = words(found.plot.forest("DTL"))
        assert f"{name} correlation with BRCA1" in said
        assert "Correlation with BRCA1 beyond the shared patterns" in said


def test_two_rows_with_one_symbol_keep_their_own_names(answer):
    merged = replace(answer, annotation=answer.annotation.replace({"symbol": {"PGAP1": "DTL"}}))
    for figure in merged.plot.forest(), merged.plot.samples(), merged.plot.genome():
        assert {"DTL", "PGAP1"} <= set(words(figure).split())


def test_the_weaker_direction_has_its_themes_drawn_too(answer):
    names, z = [f"set{k}" for k in range(37)], [*np.linspace(9, 5, 34), -4.5, -4.2, -4]
    sets = pd.DataFrame({"set": names, "name": names, "z": z})
    found = replace(answer, gene_sets=sets, layers=replace(answer.layers, gene_sets=names))
    figure = found.plot.gene_sets()
    assert_fit_for_a_journal(figure)
    assert [bar.get_width() for bar in figure.axes[0].patches] == z[:9] + z[-3:]
    assert "12 of 37 themes" in words(figure)
