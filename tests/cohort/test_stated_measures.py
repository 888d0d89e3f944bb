"""Ct values and other logarithms than log2, and the sheets that go with such headings."""

import numpy as np
import pandas as pd
import pytest
from support.forms import CLEAN, said, saved

from prodselect import Study, load_genes
from prodselect.tables.names import match_without_shared_words
from prodselect.tables.sheet import read_sample_sheet

pytestmark = pytest.mark.usefixtures("in_tmp_path")
OFFLINE = {"geo": {"offline": True}}
CT = (34 - CLEAN).set_axis([f"S{at}" for at in range(CLEAN.shape[1])], axis=1)


def headed(values, pattern):
    return saved(values.set_axis(list(map(pattern.format, range(values.shape[1]))), axis=1))


def assert_read_as(table, expected, **config):
    found = load_genes(table, **OFFLINE, **config)
    plain = load_genes(saved(expected, "plain.tsv"), scale="log2", **OFFLINE)
    np.testing.assert_allclose(found[plain.columns], plain, atol=1e-4)
    return said(found)


@pytest.mark.parametrize(
    ("pattern", "shift"),
    [("S{} Ct", 0), ("S{}-Cq", 0), ("delta Ct S{}", 25), ("S{}_ΔΔCT", 25), ("dCt (S{})", 25)],
)
def test_cycles_are_negated(pattern, shift):
    text = assert_read_as(headed(CT - shift, pattern), shift - CT)
    assert ", Measure: took the values as PCR cycles" in text


@pytest.mark.parametrize(
    ("pattern", "values", "warns"),
    [
        ("-dCt S{}", 25 - CT, False),
        ("S{} minus delta Ct", 25 - CT, False),
        ("CT_{}", CLEAN, False),
        ("LN_{}", CLEAN, False),
        ("CT_{}", CT, True),
        ("Ct_{}", CT, True),
        ("S{} Ct", CLEAN, True),
        ("40-Ct S{}", CT, True),
        ("S{} ddCt fold change", CLEAN, True),
    ],
)
def test_other_meanings_are_left_alone(pattern, values, warns, caplog):
    assert_read_as(headed(values, pattern), values, format={"assay": "all"})
    assert ("may not mean PCR cycles" in caplog.text) == warns


def test_the_config_overrules_the_heading():
    assert_read_as(headed(CT, "S{} Ct"), CT, scale="log2")


@pytest.mark.parametrize(("pattern", "base"), [("log10 TPM S{}", 10), ("S{} ln(area)", np.e)])
def test_other_logarithms_become_log2(pattern, base):
    assert_read_as(headed(CLEAN / np.log2(base), pattern), CLEAN)


def test_a_long_tables_column_says_so_too():
    long = CT.rename_axis(index="gene", columns="sample").stack().rename("CT")
    assert_read_as(saved(long), -CT)


def test_a_sheet_need_not_repeat_the_shared_words():
    sheet = saved(pd.DataFrame({"sample": CT.columns, "age": 50}), "sheet.tsv", index=False)
    study = Study({"a": headed(CT, "S{} Ct")}, {"a": sheet}, gene_sets=[], **OFFLINE)
    assert any("matched S0 Ct to S0" in text for text in study.decisions)


def test_bare_numbers_match_only_beside_a_measure():
    assert not match_without_shared_words(["Mouse_1", "Mouse_2"], ["1", "2"])
    assert match_without_shared_words(["1 Ct", "2 Ct"], ["2", "1"]) == {"1 Ct": "1", "2 Ct": "2"}


def test_a_sheet_is_turned_if_only_its_header_names_the_samples():
    sheet = pd.DataFrame({"S1": [61, "f"], "S2": [47, "m"], "S3": [55, "f"]}, ["age", "sex"])
    path = saved(sheet.rename_axis("field"))
    table = read_sample_sheet(path, known_samples=["S1", "S2", "S3"]).table
    assert table["age"].to_dict() == {"S1": "61", "S2": "47", "S3": "55"}


def test_a_column_of_tallies_is_no_sign_of_depth():
    values = (2 ** (CLEAN + 10)).round(1).assign(hits=np.arange(len(CLEAN)) % 40 + 1)
    assert "took log2 of the values" in said(load_genes(saved(values), **OFFLINE))
