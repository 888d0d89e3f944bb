import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from prodselect import PRODSelector
from prodselect.core.errors import InputError
from prodselect.simulation.blocks import replicate_blocks, replicates_in
from prodselect.simulation.cells import CELL_COLUMNS, fits_by_reading, paper_cells
from prodselect.simulation.models import Setting, draw_replicate
from prodselect.simulation.study import run_replicates


@pytest.fixture(scope="module")
def small_cells(paper):
    """Each table's first setting, made small."""
    size = ["model", "n", "p", "k", "rho", "coef"]
    firsts = paper.drop_duplicates("table")[["table", *size]]
    return paper.merge(firsts).assign(n=50, p=70, k=4)


@pytest.fixture(scope="module")
def picks(small_cells):
    return run_replicates(small_cells, 3, [1, 2], "inferred")


def test_shared_work_gives_what_the_public_selector_gives_alone(picks):
    first = picks[picks["replicate"] == 1]
    assert first["preprocess"].nunique() == 7
    assert first["reading"].nunique() == 6
    for row in first.to_dict("records"):
        fit = fits_by_reading(row, "inferred")[row["reading"]]
        data = draw_replicate(fit.setting, 3, 1)
        selector = PRODSelector(
            None if fit.preprocess == "none" else fit.preprocess,
            fit.penalty,
            fit.tuning,
            data.seed,
            lambda_min_ratio=fit.lambda_min_ratio,
        )
        chosen = selector.fit(data.X, data.y).get_support()
        assert (row["true_picks"], row["false_picks"]) == (chosen[:4].sum(), chosen[4:].sum()), fit


@pytest.mark.parametrize("subset", ["table == 6", "penalty == 'adaptive_lasso'", "tuning == 'gic'"])
def test_a_cell_does_not_depend_on_what_else_is_run(small_cells, picks, subset):
    alone = run_replicates(small_cells.query(subset), 3, [2], "inferred")
    assert_frame_equal(alone, picks.query(f"replicate == 2 and {subset}").reset_index(drop=True))


def test_the_seed_changes_the_picks(small_cells, picks):
    other = run_replicates(small_cells.query("table == 1"), 4, [1, 2], "inferred")
    assert not np.array_equal(other["false_picks"], picks.query("table == 1")["false_picks"])


def test_every_cell_of_the_paper_has_a_fit_of_its_own(paper):
    fits = pd.Series([fits_by_reading(cell)["default"] for cell in paper.to_dict("records")])
    assert len(paper.drop_duplicates(CELL_COLUMNS)) == 672
    assert paper[fits.duplicated()]["table"].tolist() == [6, 6]  # Table 4 has them too


@pytest.mark.parametrize(
    ("table", "model", "preprocess", "expected"),
    [
        (1, 1, "licm", {"model": 1}),
        (2, 2, "rgz", {"model": 2, "equal_variances": False}),
        (3, 3, "licm", {"model": 1}),
        (3, 3, "none", {"model": 1}),
        (3, 3, "rgb", {"model": 3, "rho": 0.5}),
        (5, 5, "licm", {"model": 5, "rho": 0.8}),
        (6, 2, "trim", {"model": 2, "equal_variances": False}),
        (6, 3, "licm", {"model": 3, "rho": 0.9}),
        (7, 1, "rgz", {"model": 1}),
        (7, 2, "none", {"model": 2, "equal_variances": False}),
        (7, 3, "licm", {"model": 1}),
        (7, 3, "rgz", {"model": 3, "rho": 0.9}),
    ],
)
def test_the_data_of_the_inferred_reading(paper, table, model, preprocess, expected):
    cells = paper.query("table == @table and model == @model and preprocess == @preprocess")
    cell = cells.to_dict("records")[0]
    kept = {name: cell[name] for name in ("n", "p", "k", "coef")}
    assert fits_by_reading(cell, "inferred")["inferred"].setting == Setting(**kept, **expected)


def test_the_inferred_reading_changes_bic_and_gic_everywhere_and_keeps_the_written_fits(paper):
    names = {"bic": "bic_rss", "gic": "gic_rss", "cv": "cv"}
    for cell in paper.to_dict("records"):
        fits = fits_by_reading(cell, "inferred")
        assert fits["inferred"].tuning == names[cell["tuning"]]
        assert fits_by_reading(cell).items() < fits.items()


def test_an_unknown_reading_is_refused(small_cells):
    with pytest.raises(ValueError, match="reading must be 'written' or 'inferred', not 'short'"):
        run_replicates(small_cells, 1, [1], "short")


def test_an_unknown_table_is_refused(paper_file):
    with pytest.raises(InputError, match=r"simulations\.tsv has no table 8\. Choose"):
        paper_cells(paper_file, [1, 8])


@given(st.integers(1, 500))
def test_blocks_cover_each_replicate_once(replicates):
    blocks = replicate_blocks(replicates)
    assert [number for block in blocks for number in replicates_in(block)] == [
        *range(1, replicates + 1)
    ]
    assert len(blocks) >= min(2, replicates)
