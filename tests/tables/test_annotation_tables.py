"""Annotation tables, and gene symbols that became dates."""

from pathlib import Path

import pytest

from prodselect.config.table_format import TableFormat
from prodselect.core.errors import InputError
from prodselect.tables.annotation import read_annotation_table
from prodselect.tables.symbols import repair_date_symbols

EXAMPLE = Path(__file__).parents[2] / "resources/example/GPL96.tsv.gz"
CLEAN = [
    ["1_at", "MARCH1", "55016", "ring finger, 1"],
    ["2_at", "A /// B", "1 /// 2", "a /// b"],
    ["3_at", "", "", ""],
]
FORMS = {
    "GEO": "#ID = Probe set\n#Gene Symbol = \nID\tGene Title\tGene Symbol\tENTREZ_GENE_ID\n"
    "1_at\tring finger, 1\t1-Mar\t55016\n2_at\ta///b\tA///B\t1///2\n3_at\n",
    "Affymetrix": '#%chip_type=HG-U133A\n"Probe Set ID","Gene Title","Gene Symbol","Entrez Gene"\n'
    '"1_at","ring finger, 1","MARCH1","55016"\n"2_at","a /// b","A /// B","1 /// 2"\n'
    '"3_at","---","---","---"\n',
    "Bioconductor": "PROBEID;SYMBOL;ENTREZID;GENENAME\n1;1_at;MARCH1;55016;ring finger, 1\n"
    "2;2_at;A;1;a\n3;2_at;B;2;b\n4;3_at;NA;NA;NA\n",
    "pandas": ",symbol,entrez,description\n"
    '1_at,MARCH1,55016.0,"ring finger, 1"\n2_at,A;B,1;2,a /// b\n3_at,,,\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_annotation(tmp_path, form):
    (tmp_path / "table").write_text(FORMS[form])
    table = read_annotation_table(tmp_path / "table").table
    assert list(table) == ["probe_set", "gene", "entrez", "title"]
    assert table.to_numpy().tolist() == CLEAN


def test_unusual_column_names_are_asked_for(tmp_path):
    path = tmp_path / "table"
    path.write_text("spot,hugo\ns1,TP53\n")
    with pytest.raises(InputError, match=r"annotation_format\.gene_column"):
        read_annotation_table(path)
    with pytest.raises(InputError, match=r"format\.id_column"):
        read_annotation_table(path, TableFormat(gene_column="hugo"))
    table = read_annotation_table(path, TableFormat(gene_column="hugo", id_column="1")).table
    assert table.to_numpy().tolist() == [["s1", "TP53", "", ""]]


def test_the_example_needs_no_repair_and_its_entrez_ids_undo_any_damage():
    annotation = read_annotation_table(EXAMPLE)
    assert len(annotation.table) == 22_283
    assert annotation.decisions == []
    table = annotation.table[annotation.table.gene.str.fullmatch(r"(SEPT?|MARCH|DEC)\d+")]
    assert table.gene.nunique() > 15
    assert repair_date_symbols(["44256"] * len(table), table.entrez)[0] == list(table.gene)


@pytest.mark.parametrize(
    "date",
    ["2-Sep", "02-sep", "Sep-02", "2. Sep", "2-Sep-21", "2021-09-02", "9/2/2021", "02.09.2021"],
)
def test_dates_become_symbols(date):
    symbols, decisions = repair_date_symbols(["TP53", date])
    assert symbols == ["TP53", "SEPT2"]
    assert f"{date} as SEPT2" in str(decisions[0])


def test_symbols_that_only_resemble_dates_are_kept():
    symbols = ["SEPT2", "SEP15", "MARCH1", "MARC1", "DEC1", "NOV", "SET", "44256", "", "SET-2"]
    assert repair_date_symbols(symbols) == (symbols, [])


@pytest.mark.parametrize("date", ["1-Mar", "Mar-02", "3/9/2021", "2005-09-01"])
def test_a_date_that_could_be_two_genes_names_none(date):
    symbols, decisions = repair_date_symbols([date])
    assert symbols == [""]
    assert " or " in decisions[0].choice


def test_another_name_for_one_gene_leaves_the_other():
    assert repair_date_symbols(["MOSC1", "1-Mar", "2-Mar"])[0] == ["MOSC1", "MARCH1", ""]


def test_the_other_dates_tell_whether_the_number_became_the_day_or_the_year():
    assert repair_date_symbols(["2005-09-01", "2006-03-01"])[0] == ["SEPT5", "MARCH6"]
    assert repair_date_symbols(["2005-09-01", "2005-03-06"])[0] == ["SEPT1", "MARCH6"]
