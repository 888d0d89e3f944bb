"""Long tables, blocks of measures and transcripts must give what a plain table gives."""

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, COUNTS, assert_same, fields, said, saved

from prodselect import load_genes
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")
LENGTHS = np.random.default_rng(0).uniform(0.5, 5, (300, 1))
TPM = (1e6 * (COUNTS / LENGTHS) / (COUNTS / LENGTHS).sum()).round(2)


def long(**measures):
    stacked = {
        name: frame.rename_axis(index="g", columns="s").stack() for name, frame in measures.items()
    }
    return pd.DataFrame(stacked).reset_index()


LONG = {
    "genes first": long(value=COUNTS),
    "samples first": long(value=COUNTS)[["s", "g", "value"]].sort_values("s"),
    "values first": long(value=COUNTS)[["value", "g", "s"]],
    "shuffled": long(value=COUNTS).sample(frac=1, random_state=0),
    "two measures": long(first=TPM, second=COUNTS),
    "beside ranks": long(place=COUNTS.rank(method="first"), value=COUNTS),
    "a column of units": long(tpm=TPM, raw=COUNTS).melt(["g", "s"]),
}


@pytest.mark.parametrize("form", LONG)
def test_a_long_table_equals_the_wide_one(form):
    assert_same(load_genes(saved(LONG[form], "long.tsv", index=False)), load_genes(saved(COUNTS)))


def test_a_long_tables_absent_rows_are_zeros_only_if_it_has_none():
    sparse = COUNTS // 100
    table = saved(long(value=sparse).query("value > 0"), "long.tsv", index=False)
    assert_same(load_genes(table), load_genes(saved(sparse)))
    assert "as zeros" not in said(load_genes(table, "BRCA1", format={"missing": [0]}))
    holed = saved(long(value=sparse).sample(frac=0.99, random_state=0), index=False)
    assert "as zeros" not in said(load_genes(holed, "BRCA1"))


def test_a_long_tables_samples_may_be_bare_numbers():
    table = long(value=CLEAN).assign(s=lambda frame: frame["s"].str[1:].astype(int))
    assert list(load_genes(saved(table, index=False)).index) == list(map(str, range(1, 61)))


def test_a_long_tables_visits_are_samples_and_not_measures():
    visits = {"pre": COUNTS.iloc[:, :30], "post": COUNTS.iloc[:, 30:]}
    visits["post"].columns = visits["pre"].columns
    found = load_genes(saved(long(**visits).melt(["g", "s"]), "long.tsv", index=False))
    assert list(found.index[[0, 30]]) == ["S01_pre", "S01_post"]
    np.testing.assert_allclose(found, load_genes(saved(COUNTS)))


def test_z_scores_and_errors_go_last_and_a_toss_up_gives_a_warning(caplog):
    scaled = CLEAN.sub(CLEAN.mean(axis=1), axis=0).div(CLEAN.std(axis=1), axis=0)
    table = saved(long(se=CLEAN / 20, first=scaled, second=CLEAN), "long.tsv", index=False)
    assert_same(load_genes(table), load_genes(saved(CLEAN)))
    assert "format.assay" not in caplog.text
    load_genes(saved(long(first=CLEAN + 1, second=CLEAN), index=False))
    assert "format.assay" in caplog.text


def test_a_long_tables_columns_about_samples_become_fields():
    table = long(value=CLEAN).assign(age=lambda frame: frame["s"].str[1:].astype(int) + 30, arm="x")
    assert list(fields(saved(table, index=False))["age"]) == list(map(str, range(31, 91)))


def test_a_long_table_with_two_values_for_a_cell_is_refused_until_one_goes():
    table = long(value=CLEAN)
    with pytest.raises(InputError, match=r"gives BRCA1 several values in S01.*Keep one row"):
        load_genes(saved(pd.concat([table, table[:1].assign(value=1)]), index=False))
    assert load_genes(saved(pd.concat([table, table[:1]]), index=False)).shape == (60, 300)


@pytest.mark.parametrize(
    "patterns",
    [("tpm_{}", "counts_{}"), ("{}.alpha", "{}.beta"), ("Wert {}", "{}"), ("{} (b)", "{} (a)")],
)
def test_blocks_are_told_apart_whatever_they_are_called(patterns):
    blocks = [
        frame.rename(columns=name.format)
        for frame, name in zip((TPM, COUNTS), patterns, strict=True)
    ]
    found = load_genes(saved(pd.concat(blocks, axis=1), "blocks.tsv"))
    assert_same(found, load_genes(saved(COUNTS)))
    assert "format.assay" in said(found)


@pytest.mark.parametrize(
    "table",
    [
        TPM.add_prefix("norm").join(COUNTS.add_prefix("raw")),
        TPM.add_suffix("_x").join(COUNTS.add_suffix("_y")).T,
        pd.concat({"x": TPM, "y": COUNTS}, names=["unit", "gene"]),
        pd.concat({"tpm": TPM.T, "counts": COUNTS.T}, names=["unit", "sample"]),
    ],
    ids=["no separator", "samples in rows", "stacked", "stacked on its side"],
)
def test_blocks_may_lie_in_any_way(table):
    assert_same(load_genes(saved(table, "blocks.tsv")), load_genes(saved(COUNTS)))


def test_shallower_libraries_of_the_same_cell_lines_are_no_second_measure():
    rng, first = np.random.default_rng(0), COUNTS.iloc[:, :30]
    second = first * 0 + rng.poisson(0.6 * first * rng.lognormal(0, 0.2, first.shape))
    assert len(load_genes(saved(first.add_suffix("_dmso").join(second.add_suffix("_drug"))))) == 60


def test_assay_chooses_a_block_or_all():
    table = saved(pd.concat([COUNTS.add_suffix("_a"), TPM.add_suffix("_b")], axis=1), "blocks.tsv")
    assert_same(load_genes(table, format={"assay": "b"}), load_genes(saved(TPM)))
    assert (
        len(
            load_genes(
                table, format={"assay": "all"}, scale="tpm", cohort={"duplicate_correlation": None}
            )
        )
        == 120
    )


@pytest.mark.parametrize("values", [CLEAN, COUNTS])
def test_two_samples_of_each_patient_are_no_blocks(values):
    names = [f"P{k % 30}_{'pre' if k < 30 else 'post'}" for k in range(60)]
    assert list(load_genes(saved(values, header=names)).index) == names


PARTS = pd.concat([COUNTS // 3, COUNTS - COUNTS // 3])
TRANSCRIPTS = [f"ENST{k:011}" for k in range(600)]


@pytest.mark.parametrize(
    "table",
    [
        PARTS.set_axis([f"{gene}-20{k // 300 + 1}" for k, gene in enumerate(PARTS.index)]),
        PARTS.rename_axis("gene_name").reset_index().set_axis(TRANSCRIPTS),
    ],
    ids=["names", "column"],
)
def test_transcripts_are_summed(table):
    assert_same(load_genes(saved(table, "parts.tsv")), load_genes(saved(COUNTS)))


def test_logarithms_of_transcripts_are_not_summed():
    table = pd.concat([CLEAN, CLEAN - 1]).rename_axis("gene").reset_index().set_axis(TRANSCRIPTS)
    assert_same(load_genes(saved(table, "parts.tsv")), load_genes(saved(CLEAN)))


@pytest.mark.parametrize("has_one_id", [True, False])
def test_a_patients_facts_do_not_make_two_visits_one_sample(has_one_id):
    patients, visits = [f"P{k}" for k in range(30)] * 2, ["rest"] * 30 + ["high intensity"] * 30
    table = (CLEAN.T - 8).assign(os_days=np.tile(np.arange(30) * 300 + 0.5, 2))
    table.index = [f"P{k % 30}_{'pre' if k < 30 else 'post'}" for k in range(60)]
    if not has_one_id:
        table = table.set_axis(CLEAN.columns).assign(patient=patients, visit=visits)
    assert len(load_genes(saved(table), "BRCA1")) == 60


@pytest.mark.parametrize("form", ["text", "named rows", "merged cells"])
@pytest.mark.parametrize("has_samples_above", [True, False])
def test_a_header_may_have_one_row_for_samples_and_one_for_measures(form, has_samples_above):
    table = pd.concat({"TPM": TPM, "count": COUNTS}, axis=1, names=["unit", "sample"])
    if has_samples_above:
        table = table.swaplevel(axis=1).sort_index(axis=1)
    if form != "named rows":
        table = table.rename_axis(columns=[None, None])
    if form == "merged cells":
        table.to_excel("two.xlsx")
    found = load_genes("two.xlsx" if form == "merged cells" else saved(table, "two.tsv"))
    assert_same(found, load_genes(saved(COUNTS)))
