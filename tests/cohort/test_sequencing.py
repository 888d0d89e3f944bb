import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from support.runs import ROOT, planted_cohort

from prodselect import load_genes
from prodselect.core.errors import InputError

REFERENCE = ROOT / "tests/data/edger"


@pytest.fixture
def load(tmp_path):
    def load(values, target=None, **config):
        values.to_csv(tmp_path / "table.tsv", sep="\t")
        return load_genes(tmp_path / "table.tsv", target, **config).T

    return load


def sequenced(genes=400, samples=30, seed=0):
    """Counts of independent genes, many of them rare, in libraries of unequal depth."""
    rng = np.random.default_rng(seed)
    means = rng.lognormal(4, 2.5, (genes, 1)) * rng.lognormal(0, 0.5, samples)
    like = planted_cohort(samples, genes)
    return pd.DataFrame(
        rng.poisson(means * rng.gamma(5, 0.2, means.shape)), like.index, like.columns
    )


def test_counts_equal_a_stored_answer_of_edger():
    expected = pd.read_csv(REFERENCE / "log_cpm.tsv.gz", sep="\t", index_col=0)
    found = load_genes(REFERENCE / "counts.tsv.gz").T
    assert sorted(found.index) == sorted(expected.index)
    np.testing.assert_allclose(found.loc[expected.index], expected, atol=1e-6, rtol=0)


@pytest.fixture
def edger(tmp_path):
    if not shutil.which("Rscript"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Debian's r-bioc-edger")

    def log_cpm(path, min_count="10"):
        answer = tmp_path / "answer.tsv"
        subprocess.run(["Rscript", REFERENCE / "log_cpm.R", path, answer, min_count], check=True)
        return pd.read_csv(answer, sep="\t", index_col=0)

    return log_cpm


@pytest.mark.slow
def test_rows_of_zeros_do_not_choose_the_reference(load, edger, tmp_path):
    counts = sequenced()
    counts[150:] = 0
    found = load(counts, cohort={"min_count": 0})
    expected = edger(tmp_path / "table.tsv", "0").loc[found.index]
    np.testing.assert_allclose(found, expected, atol=1e-6, rtol=0)


@pytest.mark.parametrize("name", ["TCGA_BRCA_counts", "Pickrell_counts"])
@pytest.mark.slow
def test_real_counts_equal_edger(shared_data, name, edger):
    path = shared_data / f"cohorts/{name}.tsv.gz"
    expected, found = edger(path), load_genes(path).T
    copies = expected.index.difference(found.index)  # such as MATR3.1, which joins MATR3
    shared = found.index.difference(copies.str.removesuffix(".1"))
    assert len(shared) >= len(expected) - 20
    np.testing.assert_allclose(found.loc[shared], expected.loc[shared], atol=1e-6, rtol=0)


def test_depth_makes_no_two_genes_of_a_panel_go_together(load):
    counts = sequenced(60, 200)
    raw, corrected = np.corrcoef(np.log2(counts + 1)), np.corrcoef(load(counts))
    assert np.nanmedian(raw) > 0.3
    assert abs(np.median(corrected)) < 0.03


def test_samples_that_are_out_play_no_part(load):
    counts = sequenced()
    counts["empty"] = 0
    found = load(counts, cohort={"exclude": {"sample": "S1"}})
    pd.testing.assert_frame_equal(found, load(counts[found.columns]))
    assert "empty" not in found


def per_million(counts):
    return (1e6 * counts / counts.sum()).round(2)


def intensities():
    return (2 ** planted_cohort()).round(1)


def as_probe_sets(values):
    return values.add_suffix("_at", axis=0)


@pytest.mark.parametrize(
    ("values", "choice"),
    [
        (sequenced(), "read counts"),
        (sequenced().clip(upper=40), "read counts"),
        ((sequenced() * 0.937).round(2), "read counts"),
        (per_million(sequenced()), "TPM"),
        (per_million(sequenced())[:200] / 300, "TPM"),
        (per_million(sequenced(4000)) / 20 * (np.arange(4000) % 3 == 0)[:, None], "TPM"),
        (sequenced() / sequenced().sum(), "TPM"),
        ((2 ** planted_cohort() / 3000).clip(upper=45), "TPM"),
        ((2 ** planted_cohort(genes=3000) * np.linspace(1, 3, 40)).round() + 99, "floor of 1"),
        (intensities(), "floor of 1"),
        (intensities().round(), "floor of 1"),
        (as_probe_sets(sequenced()), "floor of 1"),
        (np.log2(per_million(sequenced()) + 1), "as log2"),
        (planted_cohort(), "as log2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_kind_of_values_is_detected_and_recorded(load, values, choice):
    decisions = load(values, annotation="none").attrs["decisions"]
    assert [choice in text for text in decisions if "set scale" in text] == [True]


def test_scale_overrules_detection(load):
    values = sequenced()
    np.testing.assert_allclose(
        load(values, scale="linear"), np.log2(values.clip(lower=1)).sort_index()
    )
    tpm = load(values, scale="tpm")
    np.testing.assert_allclose(tpm, np.log2(values.loc[tpm.index] + 0.1))
    with pytest.raises(InputError, match="Set scale to log2"):
        load(values - 1, scale="counts")


def test_a_rare_target_is_refused_with_the_name_of_its_filter(load):
    counts = sequenced()
    counts.loc["BRCA1"] = np.arange(30) % 4
    with pytest.raises(InputError, match=r"a count of 10 or more.*set cohort.min_count to 0"):
        load(counts, "RNF53")
    assert "BRCA1" in load(counts, "BRCA1", cohort={"min_count": 0}).index
