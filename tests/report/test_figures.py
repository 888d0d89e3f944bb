import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from support.analyses import planted_answer
from support.figures import LONG, assert_fit_for_a_journal
from support.made_up_results import method, result, settings

from prodselect.report.cohort_figures import draw_cohort_figures
from prodselect.report.comparison_figures import draw_target_figures
from prodselect.report.figure_files import figure_bytes
from prodselect.report.simulation_roc import draw_roc
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import CelFile, Sample

ODD_NAMES = [r"$\frac{a$", "<b>&x</b>", "乳腺 é", "_first", "हिन्दी"]


def texts(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext()]


def drawn(folder):
    png, svg, pdf = (sorted(p.stem for p in folder.glob(f"*.{k}")) for k in ("png", "svg", "pdf"))
    assert png == svg == pdf
    return png


@pytest.fixture(autouse=True)
def _every_figure_is_fit_for_a_journal(monkeypatch):
    def checked(figure, kind):
        if kind == "png":
            assert_fit_for_a_journal(figure)
        return figure_bytes(figure, kind)

    monkeypatch.setattr("prodselect.report.figure_files.figure_bytes", checked)


def draw_cohort(folder, samples, covariates=(), max_gnuse=None):
    n = sum(not sample.dropped for sample in samples)
    values = np.random.default_rng(0).normal(size=(30, n))
    percentiles = np.percentile(values, [5, 25, 50, 75, 95], axis=0).T.tolist()
    covariates = settings(covariates=covariates).cohort.design.covariates
    draw_cohort_figures(iter(samples), values, percentiles, covariates, max_gnuse, folder)
    return values


@pytest.fixture
def draw_comparison(monkeypatch):
    monkeypatch.setattr("prodselect.report.comparison_figures.draw_answer_figures", lambda *_: None)
    return lambda found, folder: draw_target_figures(planted_answer(), found, folder)


def test_odd_gene_names_are_drawn_as_they_are(draw_comparison, tmp_path):
    genes = dict.fromkeys([*ODD_NAMES, "a\x00\x1bb"], 1.0)
    draw_comparison(result(method("licm", genes, q=2), gene="$x^$"), tmp_path)
    assert drawn(tmp_path) == ["correlations", "paths", "prediction", "scree"]
    assert {"$x^$", *ODD_NAMES} <= set(texts(tmp_path / "correlations.svg"))
    assert "LICM removes q = 2" in texts(tmp_path / "scree.svg")


def test_the_heat_map_has_each_pairs_number_and_seven_methods_have_room(draw_comparison, tmp_path):
    genes = {f"{k} {LONG}": 1 - k / 100 for k in range(20)}
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(20, 8)))
    names = "licm", "lasso", "rgz", "rgb", "scad", "mcp", "adaptive_lasso"
    methods = [method(name, genes) for name in names]
    draw_comparison(result(*methods, gene=LONG, correlation_matrix=matrix.tolist()), tmp_path)
    shown = [text.replace("\N{MINUS SIGN}", "-") for text in texts(tmp_path / "correlations.svg")]
    numbers = [float(text) for text in shown if re.fullmatch(r"-?\d\.\d\d", text)]
    expected = [r for row in range(15) for r in (0.5, *matrix[row, :row])]
    assert numbers == pytest.approx(expected, abs=0.005)


def test_the_roc_figure_has_a_panel_for_each_model(tmp_path):
    rows = [(m, p, x, 50 + x, 1) for m in (1, 2, 3) for p in ("licm", "none") for x in (0, 5, 10)]
    columns = ["model", "preprocess", "fpr_percent", "tpr_percent", "tpr_se"]
    draw_roc(pd.DataFrame(rows, columns=columns), tmp_path / "roc.png")
    assert drawn(tmp_path) == ["roc"]
    assert {"Model 1", "Model 3", "LICM", "Lasso"} <= set(texts(tmp_path / "roc.svg"))


@pytest.mark.parametrize("sizes", [(30, 30, 30), (200, 1, 1, 2, 40)])
def test_long_names_of_datasets_and_levels_have_room(sizes, tmp_path):
    datasets = [f"{k} {LONG}" for k, size in enumerate(sizes) for _ in range(size)]
    samples = [
        Sample(f"s{k}", name, {LONG.lower(): f"{k % 9} {LONG}"}) for k, name in enumerate(datasets)
    ]
    draw_cohort(tmp_path, samples, [LONG])
    assert drawn(tmp_path) == ["components", "distributions"]


def test_figures_with_nothing_to_show_are_left_out_and_the_rest_repeat_exactly(
    draw_comparison, tmp_path
):
    for folder in "ab":
        draw_comparison(result(method("scad")), tmp_path / folder)
    assert drawn(tmp_path / "a") == ["prediction"]
    for path in (tmp_path / "a").iterdir():
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes()


def test_six_samples_show_the_variance_that_an_svd_gives(tmp_path):
    samples = [Sample(f"s{k}", "mine", {"site": ODD_NAMES[k % 5]}) for k in range(6)]
    values = draw_cohort(tmp_path, samples, ["Site"])
    assert drawn(tmp_path) == ["components", "distributions"]
    X = (values.T - values.mean(axis=1)) / values.std(axis=1)
    squares = np.linalg.svd(X, compute_uv=False) ** 2
    shown = texts(tmp_path / "components.svg")
    assert f"Component 1 ({squares[0] / squares.sum():.0%} of the variance)" in shown
    assert {f"{name} (1)" for name in ODD_NAMES[1:]} <= set(shown)


def test_many_samples_and_levels_are_summarized(tmp_path):
    samples = [
        Sample(
            f"s{k}",
            f"GSE{k % 50}",
            {"site": f"h{k % 300}", "age": str(k % 60 or "")},
            dropped=DropReason.of(DropKind.POOR_QUALITY) if k >= 1200 else None,
            array=CelFile(f"s{k}", "key", gnuse=1 + k / 5000),
        )
        for k in range(1500)
    ]
    draw_cohort(tmp_path, samples, ["site", "age"], 1.25)
    shown = texts(tmp_path / "components.svg")
    assert {"By dataset", "By site", "By age", "293 more (1,172)"} <= set(shown)
    assert sum(bool(re.search(r" \([\d,]+\)$", text)) for text in shown) == 16  # age has a scale
    quality = {"In the cohort (1,200)", "Left out (300)", "Limit (1.25)"}
    assert quality <= set(texts(tmp_path / "gnuse.svg"))
