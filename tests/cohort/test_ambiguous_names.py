"""One name for several genes, as a target and among a table's rows."""

import pytest
from support.forms import CLEAN, IDS, said, saved

from prodselect import load_genes
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def with_rows(*names):
    return CLEAN.rename({"NCOA1": "TP53", **dict(zip(CLEAN.index[10:], names, strict=False))})


@pytest.mark.parametrize(
    ("name", "genes"), [("SRC1", ["SRC", "NCOA1"]), ("CBP", ["OPN1LW", "CREBBP"])]
)
def test_an_ambiguous_target_is_refused_with_its_candidates_of_which_each_works(name, genes):
    table = saved(with_rows(*genes))
    with pytest.raises(InputError, match="several genes") as refusal:
        load_genes(table, name)
    for gene in genes:
        assert f"{gene} (" in str(refusal.value)
        assert list(load_genes(table, gene)[gene]) == list(with_rows(*genes).loc[gene])


def test_it_is_refused_even_if_the_table_has_only_one_candidate():
    with pytest.raises(InputError, match="NCOA1"):
        load_genes(saved(with_rows("SRC")), "SRC1")


@pytest.mark.parametrize(
    ("rows", "meaning"),
    [(["SRC1"], "as SRC ("), (["SRC1", "SRC"], "as NCOA1 (")],
)
def test_a_name_that_the_table_spells_is_taken_and_explained(rows, meaning):
    assert f"took the row SRC1 {meaning}" in said(load_genes(saved(with_rows(*rows)), "SRC1"))


def test_genes_that_were_told_apart_stay_apart_when_they_are_read_again():
    found = load_genes(saved(with_rows("PRG2|79948", "PRG2")), symbols=True)
    assert list(found["PLPPR3"]) == list(CLEAN.iloc[10])
    assert list(found["PRG2"]) == list(CLEAN.iloc[11])


def test_a_blank_id_does_not_make_another_gene_of_a_symbol():
    values = with_rows("PRG2", "PRG2")
    values.insert(0, "entrez_id", [*IDS["entrez_id"][:10], 79948, "", *IDS["entrez_id"][12:]])
    assert "PRG2|79948" not in load_genes(saved(values))


def test_rows_with_one_symbol_and_different_ids_are_different_genes():
    values = with_rows("PRG2", "PRG2")
    values.insert(
        0, "Entrez_Gene_Id", [*IDS["entrez_id"][:10], 79948, 5553, *IDS["entrez_id"][12:]]
    )
    found = load_genes(saved(values), symbols=True)
    assert list(found["PLPPR3"]) == list(CLEAN.iloc[10])
    assert list(found["PRG2"]) == list(CLEAN.iloc[11])
