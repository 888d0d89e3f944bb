"""The clustered heat map of several targets."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from support.figures import LONG, assert_fit_for_a_journal, words
from support.tumours import study_of, tumours

from prodselect.answer.across_targets import AcrossTargets
from prodselect.core.errors import InputError
from prodselect.report.heat_map_figure import GAP_COLOUR
from prodselect.report.targets_figure import heat_map


def cells_of(figure):
    """Each cell's colour, under the names that the figure gives its row and column."""
    panel = next(panel for panel in figure.axes if panel.get_xticklabels() and panel.axison)
    rows, columns = (
        [t.get_text() for t in axis.get_ticklabels()] for axis in (panel.yaxis, panel.xaxis)
    )
    cells, (shapes,) = pd.DataFrame("", rows, columns), panel.collections
    for path, colour in zip(shapes.get_paths(), shapes.get_facecolor(), strict=True):
        for x, y in path.vertices.reshape(-1, 5, 2)[:, :4].mean(axis=1).round().astype(int):
            cells.iloc[y, x] = to_hex(colour)
    return cells


def redness(colour):
    return int(colour[1:3], 16) - int(colour[5:], 16)


def across_of(z, labels=()):
    return AcrossTargets(z, z.abs() > 4, pd.DataFrame(), {}, dict(labels))


def test_each_cell_has_its_genes_z_and_a_gap_is_grey():
    answers = study_of(tumours(1, 80, 60)).find_many(["BRCA1", "DTL"])
    figure = answers.plot.heatmap(genes=["cdt2", "PGAP1", "BRCA1"])
    assert_fit_for_a_journal(figure)
    cells = cells_of(figure)
    assert cells.loc["DTL", "DTL"] == cells.loc["BRCA1", "BRCA1"] == GAP_COLOUR
    assert redness(cells.loc["DTL", "BRCA1"]) > 30 > -30 > redness(cells.loc["PGAP1", "BRCA1"])
    assert "grey cell was not tested" in words(figure)
    assert set(answers["BRCA1"].layers.partners) <= set(cells_of(answers.plot.heatmap()).index)


@pytest.mark.parametrize("targets", [1, 50, 210])
def test_like_targets_stand_together_and_every_name_can_be_read(targets):
    rng, signs = np.random.default_rng(0), np.resize([1, -1], targets)
    z = pd.DataFrame(np.outer(rng.normal(0, 4, 300), signs) + rng.normal(size=(300, targets)))
    z = z.add_prefix("G", axis=0).set_axis([f"{s:+} T{k}" for k, s in enumerate(signs)], axis=1)
    figure = heat_map(across_of(z, {"+1 T0": f"+1 {LONG}"}))
    assert_fit_for_a_journal(figure)
    cells = cells_of(figure)
    names = cells.index if targets > 50 else cells.columns
    assert len(names) == min(targets, 200)
    assert np.count_nonzero(np.diff([int(name[:2]) for name in names])) == (targets > 1)
    assert ("200 of 210 targets" in words(figure)) == (targets > 200)


def test_an_empty_or_overfull_heat_map_is_refused():
    across = across_of(pd.DataFrame({"A": [1.0, np.nan], "B": [0.0, np.nan]}, ["G1", "G2"]))
    for genes, message in ((), "No target has"), (["G2"], "None of those"), (["G1"] * 51, "50"):
        with pytest.raises(InputError, match=message):
            heat_map(across, genes)
