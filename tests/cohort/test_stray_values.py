"""Averages among the samples, and scores among the genes, are warned of."""

import numpy as np
import pytest
from support.tumours import tumours

from prodselect import Study


def warnings_of(frame):
    return Study({"a": frame}, gene_sets=[], geo={"offline": True}).find("GATA3").warnings


@pytest.mark.parametrize("unlogged", [False, True])
@pytest.mark.parametrize("count", [12, 100, 400])
def test_means_of_groups_are_named_and_their_samples_are_not(count, unlogged):
    frame = tumours(1, count, 300)
    frame += np.random.default_rng(0).normal(0, 2, frame.shape[1])  # genes differ in level
    assert warnings_of(frame) == []
    for name, group in ("Case", frame[::2]), ("Ctrl", frame[1::2]):
        frame.loc[name] = np.log2(np.exp2(group).mean()) if unlogged else group.mean()
    (warning,) = warnings_of(frame.round(3))
    assert "kept Case, Ctrl, whose values look like an average" in warning


def test_a_repeated_sample_is_no_average():
    frame = tumours(1, 40, 300)
    frame.loc["again"] = frame.iloc[0]
    assert "average" not in " ".join(warnings_of(frame))


@pytest.mark.parametrize("name", ["T cells CD8", "ImmuneScore", "Macrophages.M2"])
def test_a_score_among_the_genes_is_named_if_it_leads_or_the_rest_are_known(name):
    frame = tumours(1, 100, 300)
    noise = np.random.default_rng(0).normal(8, 0.3, 100)
    (warning,) = warnings_of(frame.assign(**{name: noise}).sort_index(axis=1))
    assert f"may be no genes ({name})" in warning
    frame = frame.rename(
        columns={gene: f"XY{900 + k}" for k, gene in enumerate(frame.columns[-20:])}
    )
    assert warnings_of(frame.assign(**{name: noise}).sort_index(axis=1)) == []
    (warning,) = warnings_of(frame.assign(**{name: frame["GATA3"] + noise - 8}).sort_index(axis=1))
    assert f"leading findings include {name}," in warning
