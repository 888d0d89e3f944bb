import pytest

from prodselect.cohort.genes import GeneEntry, GeneIndex
from prodselect.genes.catalog import human_genes


@pytest.mark.parametrize(
    ("name", "identifier", "symbol"),
    [
        ("brca1", "", "BRCA1"),
        ("PERLD1", "", "PGAP3"),
        ("PER1", "", "PER1"),  # also an alias of PGAP3
        ("TP53", "672", "BRCA1"),  # the id comes first
        ("C17orf37", "", "MIEN1"),
        ("Brca1", "", None),  # the mouse's
        ("G1", "", None),
    ],
)
def test_a_row_is_identified_by_id_then_symbol_then_previous_symbol(name, identifier, symbol):
    gene = human_genes().identify(name, identifier)
    assert (gene and gene.symbol) == symbol


def test_cohorts_share_genes_by_identity_and_unknown_ones_by_name():
    def index(*names):
        return GeneIndex({n: GeneEntry("", [n], human_genes().identify(n)) for n in names}, {})

    ours, theirs = index("PERLD1", "Actb", "TP53", "G1"), index("PGAP3", "Actb", "ESR1", "g1")
    assert ours.counterparts_in(theirs) == {"PERLD1": "PGAP3", "Actb": "Actb", "G1": "g1"}
