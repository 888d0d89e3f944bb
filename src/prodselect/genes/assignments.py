"""Affymetrix's `gene_assignment`: accession // symbol // title // band // id, once a transcript."""

from collections.abc import Sequence

from prodselect.genes.names import NAMES_JUDGED, share_of_symbols

HEADINGS = ("Gene Symbol", "Gene Title", "Entrez ID")


def are_assignments(heading: str, cells: Sequence[str]) -> bool:
    """`mrna_assignment` has the same form, but no symbols."""
    entries = [cell.split("//") for cell in cells[:: len(cells) // NAMES_JUDGED + 1]]
    symbols = [
        entry[1].strip() for entry in entries if len(entry) > 2 and not entry[1].startswith("/")
    ]
    return bool(symbols) and ("gene" in heading.lower() or share_of_symbols(symbols) > 0.5)


def split_assignments(cells: Sequence[str]) -> list[list[str]]:
    """A column for each of `HEADINGS`. Several genes have `///` between them."""
    rows = []
    for cell in cells:
        genes: dict[str, tuple[str, str, str]] = {}
        for entry in cell.split("///"):
            _, symbol, title, *rest = [*map(str.strip, entry.split("//")), "", ""]
            identifier = rest[1] if len(rest) > 1 and rest[1].isdecimal() else ""
            if symbol.strip("-") and not genes.get(symbol, ("", "", ""))[2]:
                genes[symbol] = symbol, title, identifier
        rows.append([" /// ".join(gene[at] for gene in genes.values()) for at in range(3)])
    return [list(column) for column in zip(*rows, strict=True)]
