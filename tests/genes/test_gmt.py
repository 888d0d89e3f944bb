"""Gene sets in lines and in columns."""

from itertools import zip_longest

import pytest

from prodselect.genes.gmt import read_gmt

SETS = {
    "REPAIR": ["BRCA1", "RAD51", "BARD1"],
    "GROWTH": ["MKI67", "TOP2A", "AURKA", "PLK1", "E2F1"],
}


@pytest.mark.parametrize("name", ["sets.gmx", "sets.txt", "sets.gmt"])
@pytest.mark.parametrize("description", [["na"], ["> What it is"], [""], []])
def test_sets_in_columns_are_read_whatever_the_file_is_called(name, description, tmp_path):
    columns = ([key, *description, *genes] for key, genes in SETS.items())
    lines = ("\t".join(row).rstrip("\t") for row in zip_longest(*columns, fillvalue=""))
    (tmp_path / name).write_text("\r\n".join(lines))
    assert {found.name: found.genes for found in read_gmt(tmp_path / name)} == SETS


def test_sets_named_after_genes_stay_in_their_lines(tmp_path):
    sets = dict.fromkeys(["TP53", "MYC", "ESR1", "FOXA1"], SETS["REPAIR"])
    lines = ("\t".join([key, "", *genes]) for key, genes in sets.items())
    (tmp_path / "targets.gmt").write_text("\n".join(lines))
    assert {found.name: found.genes for found in read_gmt(tmp_path / "targets.gmt")} == sets


@pytest.mark.parametrize("description", [[], ["NA"], [""], ["672"], ["GO:672"], ["What it is"]])
def test_a_line_keeps_its_first_gene_with_or_without_a_description(description, tmp_path):
    lines = ("\t".join([key, *description, *genes]) for key, genes in SETS.items())
    (tmp_path / "sets.gmt").write_text("\n".join(lines))
    assert {found.name: found.genes for found in read_gmt(tmp_path / "sets.gmt")} == SETS
