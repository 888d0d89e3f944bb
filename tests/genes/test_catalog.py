import pytest

from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.core.errors import InputError
from prodselect.genes.catalog import human_genes
from prodselect.genes.names import are_probes, identify_all, main_gene, original_name, parse_name


def index(*names):
    humans = identify_all(names, [""] * len(names))
    return GeneIndex({n: GeneEntry("", [n], h) for n, h in zip(names, humans, strict=True)}, {})


@pytest.mark.parametrize(
    ("name", "identifier", "symbol"),
    [
        ("PERLD1", "", "PGAP3"),
        ("PER1", "", "PER1"),  # also an alias of PGAP3
        ("TP53", "672", "BRCA1"),  # the id comes first
        ("C17orf37", "", "MIEN1"),
        ("HER2", "", "ERBB2"),
        ("NKX2.1", "", "NKX2-1"),
        ("ENSG00000012048.23", "", "BRCA1"),
        ("672", "", "BRCA1"),
        ("p21", "", None),  # an alias of several
        ("ENSMUSG00000017146", "", None),
    ],
)
def test_a_row_is_identified_by_its_id_and_then_by_its_symbol(name, identifier, symbol):
    gene, *_ = identify_all([name, "MYC", "ESR1"], [identifier, "", ""])
    assert (gene and gene.symbol) == symbol


@pytest.mark.parametrize("names", [("Brca1", "Myc", "C3"), ("brca1", "myca"), ("G1", "G2", "G3")])
def test_other_species_and_made_up_names_are_no_human_genes(names):
    assert not any(identify_all(names, [""] * len(names)))
    assert index(*names).find(names[0].upper()) == names[0]


@pytest.mark.parametrize(
    "name",
    [
        *("BRCA1|672", "672|BRCA1", "BRCA1 (672)", "BRCA1..672.", "BRCA1_ENSG00000012048"),
        *("ENSG00000012048.5|BRCA1", "ENSG00000012048_BRCA1", "BRCA1 (ENSG00000012048)"),
        *("ENSG00000012048 (BRCA1)", "ENSG00000012048.5|BRCA1|protein_coding"),
    ],
)
def test_a_symbol_joined_with_an_id(name):
    assert parse_name(name) in (("BRCA1", "672"), ("BRCA1", "ENSG00000012048"))


def test_cohorts_share_genes_by_identity_and_unknown_ones_by_name():
    ours = index("PERLD1", "TP53", "XY9", "ENSMUSG00000017146.1")
    theirs = index("PGAP3", "ESR1", "xy9", "ENSMUSG00000017146.2", "ENSG00000141510")
    assert [theirs.surest_rows[ours.identity(gene)] for gene in ours.genes] == [
        *("PGAP3", "ENSG00000141510", "xy9", "ENSMUSG00000017146.2")
    ]


@pytest.mark.parametrize(
    ("target", "row"),
    [("Her2", "ERBB2"), ("p53", "7157"), ("PGAP3", "PERLD1"), ("ENSG00000141736.9", "ERBB2")],
)
def test_a_target_is_found_by_any_of_its_names(target, row):
    assert index("ERBB2", "7157", "PERLD1").find(target) == row


def test_an_ambiguous_alias_lists_its_genes():
    with pytest.raises(InputError, match=r"several genes.*CDKN1A .*Give the symbol"):
        index("CDKN1A", "MYC").find("p21")


@pytest.mark.parametrize("ending", [".1", "_2", "-1", "__1", " (2)", "...17", "_dup1"])
def test_a_numbered_copy_belongs_to_its_gene(ending):
    assert original_name(f"Xyz{ending}", {"Xyz"}) == "Xyz"


@pytest.mark.parametrize(
    "name",
    [
        "NKX2-1",
        "NKX2.1",
        "Nkx2-1",
        "MIR7-1",
        "AC0045.2",
        "IL-6",
        "NKX2_1",
        "IL-18",
        "Tex19.1",
        "ace-1",
    ],
)
def test_real_symbols_stay_themselves(name):
    assert original_name(name, {"NKX2", "Nkx2", "MIR7", "IL"}) == name


@pytest.mark.parametrize(
    ("cell", "gene"),
    [
        ("MIR4640///DDR1", "DDR1"),
        ("RPL17 /// SNORD58A /// LOC100131863", "RPL17"),
        ("MIR17HG /// MIR17", "MIR17HG"),
        ("MIR21", "MIR21"),
        ("MIR1 /// LOC2", ""),
        ("HBA1 /// HBA2 /// MIR1", ""),
    ],
)
def test_a_probe_set_belongs_to_its_one_ordinary_gene(cell, gene):
    assert main_gene(cell) == gene


def test_numbers_are_probes_unless_they_are_entrez_ids():
    assert not are_probes(["672", "7157", "2064", "5888"])
    assert are_probes([str(number) for number in range(1, 120)])
    assert are_probes(["7892501", "7892777", "8180418"])


def test_a_typed_name_may_differ_in_punctuation_but_a_rows_name_may_not():
    catalog = human_genes()
    for name, symbols in ("ki67", ["MKI67"]), ("pd l1", ["CD274"]), ("PD-1", ["PDCD1"]), ("-", []):
        assert [gene.symbol for gene in catalog.asked_for(name)] == symbols
    assert {gene.symbol for gene in catalog.asked_for("ER")} == {"ESR1", "EREG"}
    assert catalog.candidates("ki67") == catalog.meanings("ki67") == []
    assert catalog.asked_for("G45") == [] != catalog.asked_for("G4-5")
