"""Z-scores, logged counts, zeros that are gaps, two scales, and copies of the target."""

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, COUNTS, FORMS, THREE, assert_same, said, saved
from support.runs import ROOT
from support.tumours import study_of, tumours

from prodselect import Study, load_genes
from prodselect.core.errors import InputError
from prodselect.sources.scale_checks import standardization, zeros_are_missing

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def z_scores(values):
    return values.sub(values.mean(axis=1), axis=0).div(values.std(axis=1), axis=0)


def test_z_scores_of_real_tumours_give_the_genes_that_their_values_give():
    values = load_genes(ROOT / "resources/example/TCGA_BRCA.tsv.gz")[:250]
    z_scores(values.T).round(3).to_parquet("z.parquet")
    study = Study({"z": "z.parquet"}, gene_sets=[])
    assert any("as z-scores" in text for text in study.decisions)
    found, expected = (set(one.find("MKI67").layers.partners) for one in (study, study_of(values)))
    assert len(found & expected) >= 0.9 * len(found | expected) > 5


def test_z_scores_against_other_samples_are_recognized():
    rng = np.random.default_rng(0)
    centres, spreads = rng.normal(0, 1.5, (3000, 1)), rng.lognormal(0.6, 0.4, (3000, 1))
    values = pd.DataFrame(rng.normal(centres, spreads, (3000, 60)), columns=CLEAN.columns)
    values = values.rename(index="G{}".format).rename_axis("gene")
    assert "as z-scores" in said(load_genes(saved(values)))


def test_rows_that_are_only_centred_are_no_z_scores():
    values = z_scores(CLEAN) * np.random.default_rng(0).uniform(0.8, 1.3, (300, 1))
    assert "as log2" in said(load_genes(saved(values)))


@pytest.mark.parametrize("logarithm", [np.log2, np.log, np.log10])
def test_logged_counts_are_counts_again(logarithm):
    found = load_genes(saved(logarithm(COUNTS + 1).round(6), "logged.tsv"))
    assert_same(found, load_genes(saved(COUNTS)), atol=1e-4)


def test_the_depth_of_logged_counts_gives_no_gene(select):
    table = FORMS / "none_logged_counts.tsv.gz"
    assert abs(np.median(load_genes(table).corr())) < 0.03
    assert np.median(load_genes(table, scale="log2").corr()) > 0.5
    assert not select(table, "--method", "lasso")[0]


def test_zeros_far_below_a_genes_other_values_are_gaps(select):
    genes, notes = select(FORMS / "zeros_for_missing.tsv")
    assert genes == THREE
    assert "zeros as missing" in notes


@pytest.mark.parametrize("seed", range(5))
def test_plain_counts_and_logarithms_are_not_odd(seed):
    rng = np.random.default_rng(seed)
    means = rng.lognormal(3, 2.5, (300, 1)) * rng.lognormal(0, 0.4, 60)
    counts = CLEAN * 0 + rng.poisson(means * rng.gamma(2, 0.5, means.shape))
    text = said(load_genes(saved(counts)))
    assert "as read counts" in text
    assert "as missing" not in text
    assert "as log2" in said(load_genes(saved(tumours(seed).T.round(2))))


def test_a_genomes_zeros_are_missing_only_if_bright_genes_have_them_too():
    rng = np.random.default_rng(0)
    scaled = 200.5 * rng.poisson(rng.lognormal(3, 2.5, (15_000, 1)), (15_000, 20))
    assert not zeros_are_missing(scaled, is_logged=False)
    assert zeros_are_missing(scaled * (rng.random(scaled.shape) > 0.1), is_logged=False)


def test_one_sample_on_another_scale_is_named(caplog):
    load_genes(saved(COUNTS.assign(S07=np.log2(COUNTS["S07"] + 1))))
    assert "S07 are logarithms" in caplog.text


def test_z_scores_beside_logarithms_are_refused():
    with pytest.raises(InputError, match=r"S01.* centred on zero"):
        load_genes(saved(z_scores(CLEAN).iloc[:, :30].join(CLEAN.iloc[:, 30:])))


def test_samples_on_two_scales_are_refused_until_they_are_two_tables():
    with pytest.raises(InputError, match=r"S31.* logarithms.*S01.* linear.*a table of its own"):
        load_genes(FORMS / "half_logged.tsv")
    values = pd.read_csv(FORMS / "half_logged.tsv", sep="\t", index_col=0)
    parts = {"a": saved(values.iloc[:, :30], "a.tsv"), "b": saved(values.iloc[:, 30:], "b.tsv")}
    assert set(Study(parts, gene_sets=[]).find("BRCA1").layers.partners) == THREE


def test_a_copy_of_the_target_is_set_aside_with_a_note(select):
    genes, notes = select(FORMS / "copied_target.tsv")
    assert genes == THREE
    assert "NBR2" in notes
    assert select(FORMS / "copied_target.tsv", "--set", "cohort.copy_correlation=null")[0] == {
        "NBR2"
    }


@pytest.mark.parametrize("copy", [lambda y: y, lambda y: (2 * y + 1).round(2), lambda y: 20 - y])
def test_a_copy_is_no_partner_but_a_close_gene_is(copy):
    values = tumours(0)
    noise = np.random.default_rng(1).normal(0, 0.2, len(values))
    values = values.assign(TP53=copy(values["BRCA1"]), MYC=values["BRCA1"] + noise)
    partners = study_of(values).find("BRCA1").layers.partners
    assert "MYC" in partners
    assert "TP53" not in partners


@pytest.mark.parametrize("places", [2, 4])
def test_logged_estimates_of_counts_are_counts_again(places):
    rng = np.random.default_rng(0)
    counts = CLEAN * 0 + rng.poisson(rng.lognormal(3, 2, (300, 1)) * rng.lognormal(0, 0.2, 60))
    estimates = counts * np.where(rng.random((300, 1)) < 0.5, rng.uniform(0.8, 1, (300, 60)), 1)
    found = load_genes(saved(np.log2(estimates + 1).round(places), "logged.tsv"))
    assert "many whole numbers" in said(found)


def test_bright_logged_counts_are_known_at_two_decimals():
    assert "gives whole numbers" in said(load_genes(saved(np.log2(COUNTS + 30).round(2))))


@pytest.mark.parametrize(
    ("level", "spread", "is_regulated", "choice"),
    [
        (9, 0.8, False, "as logged read counts"),
        (9, 0.4, False, "log_counts corrects it"),
        (9, 0.8, True, "log_counts corrects it"),
        (27, 0.8, False, "log_counts corrects it"),
    ],
    ids=["depth", "slight depth", "one regulator", "Ct values"],
)
def test_a_panel_that_moves_together_is_corrected_only_if_that_is_depth(
    level, spread, is_regulated, choice, caplog
):
    rng = np.random.default_rng(0)
    slopes = rng.uniform(0.7, 1.3, (300, 1)) if is_regulated else 1
    moves = slopes * rng.normal(0, spread, 60) + slopes * rng.normal(0, 0.4, (300, 60))
    table = saved(CLEAN * 0 + rng.normal(level, 1, (300, 1)) + moves)
    load_genes(table)
    assert choice in caplog.text
    assert abs(np.median(load_genes(table, scale="log_counts").corr())) < 0.05


def test_the_most_variable_log_ratios_are_no_z_scores():
    values = pd.read_csv(ROOT / "resources/example/GSE1992.tsv.gz", sep="\t", index_col=0)
    values = values.sub(values.iloc[:, :60].median(axis=1), axis=0).iloc[:, 60:]
    assert not standardization(values.loc[values.std(axis=1).nlargest(1000).index].to_numpy())


def test_a_copy_is_known_despite_gaps_of_its_own():
    y = CLEAN.loc["BRCA1"]
    values = CLEAN.T.assign(NBR2=y.mask(y.rank() <= 3), MYC=(y + CLEAN.iloc[9] / 5)[3:])
    found = load_genes(saved(values.T), "BRCA1")
    assert "NBR2" not in found
    assert "MYC" in found


@pytest.mark.parametrize(("is_logged", "scale"), [(False, "as TPM"), (True, "as log2")])
def test_a_shallow_panels_counts_per_million_keep_their_zeros(is_logged, scale):
    rng = np.random.default_rng(0)
    counts = CLEAN * 0 + rng.poisson(rng.lognormal(3, 2, (300, 1)) * rng.lognormal(0, 0.2, 60))
    values = 1e6 * counts / counts.sum()
    text = said(load_genes(saved((np.log2(values + 1) if is_logged else values).round(2))))
    assert scale in text
    assert "as missing" not in text


@pytest.mark.parametrize(("values", "code"), [(CLEAN, -999), (COUNTS, -1)])
def test_a_number_that_stands_for_gaps_is_known_by_lying_far_below(values, code, caplog):
    is_gap = np.random.default_rng(0).random(values.shape) < 0.02
    found = load_genes(saved(values.mask(is_gap, code)), "BRCA1")
    assert f"values of {code} as missing" in caplog.text
    assert_same(found, load_genes(saved(values.mask(is_gap)), "BRCA1"))


def test_the_logarithm_of_a_half_is_no_gap():
    assert "as missing" not in said(load_genes(saved(np.log2(COUNTS // 100 + 0.5))))


def test_a_minimum_that_only_faint_genes_reach_is_no_gap():
    rng = np.random.default_rng(0)
    amounts = rng.poisson(rng.lognormal(3, 3, (300, 1)) * rng.lognormal(0, 0.3, (300, 60)))
    less_background = (CLEAN * 0 + amounts + rng.normal(0, 0.25, (300, 60))).round()
    assert less_background.min(axis=None) == -1
    assert "as missing" not in said(load_genes(saved(less_background)))


def test_the_scale_is_found_when_every_other_column_is_blank():
    values = tumours(0, 260).T.rename_axis("gene")
    values.iloc[:, ::2] = np.nan
    assert_same(load_genes(saved(values)), load_genes(saved(values.iloc[:, 1::2], "filled.tsv")))
