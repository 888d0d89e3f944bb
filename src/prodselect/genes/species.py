"""Whose genes a table's rows are. Ids tell best, and then the symbols' spelling."""

import re
from collections.abc import Callable, Sequence
from typing import Literal

from prodselect.genes.catalog import human_genes
from prodselect.genes.mouse import mouse_genes

Species = Literal["human", "mouse", "another", "unknown"]

# So many more symbols must be human only, before a table that writes Brca1 is taken as human.
_WEIGHT_OF_CASE = 200
_OF_ANOTHER = re.compile(r"ENS[A-Z]+G\d+|FBGN\d+|WBGENE\d+|AT[1-5CM]G\d{5}|Y[A-P][LR]\d{3}[CW].*")


def species_of(symbols: Sequence[str], identifiers: Sequence[str]) -> Species:
    """Each list has an entry for each row, which may be empty."""
    human = human_genes()
    if _most(identifiers, lambda name: name.startswith("ENSG0") or human.with_id(name)):
        return "human"
    if _most(identifiers, lambda name: name.startswith("ENSMUSG")) or (
        _most(identifiers, str.isdecimal) and _most(identifiers, mouse_genes().has_id)
    ):
        return "mouse"
    names = [identifier or symbol for symbol, identifier in zip(symbols, identifiers, strict=True)]
    if _most(names, lambda name: _OF_ANOTHER.fullmatch(name.upper())):
        return "another"
    symbols = list(filter(None, symbols))
    if not may_be_mouse(symbols):
        return "human" if 2 * sum(map(str.isupper, symbols)) >= len(symbols) else "unknown"
    if _are_of_a_fish(symbols):
        return "another"
    known = [
        (bool(human.meanings(symbol, aliases=False)), bool(mouse_genes().approved(symbol)))
        for symbol in symbols
    ]
    if 2 * sum(map(any, known)) < len(known):
        return "unknown"
    lead_of_mouse = sum(is_mouse - is_human for is_human, is_mouse in known)
    is_capitalized = _most(symbols, lambda symbol: symbol[0].isupper() and not symbol.isupper())
    return "mouse" if lead_of_mouse + _WEIGHT_OF_CASE * is_capitalized > 0 else "human"


def may_be_mouse(symbols: Sequence[str]) -> bool:
    """A quick test, which spares most tables the reading of the mouse genes.

    Many mouse symbols are human ones too. Put in capitals, they still show RIKEN's clone names.
    """
    if 2 * sum(map(str.isupper, symbols)) >= len(symbols):
        return 200 * sum(symbol.endswith("RIK") for symbol in symbols) > len(symbols)
    return 10 * sum(bool(human_genes().approved(symbol)) for symbol in symbols) > len(symbols)


def _are_of_a_fish(symbols: Sequence[str]) -> bool:
    """Zebrafish symbols are in lower case, and many are doubled, as myca and mycb are."""
    approved = human_genes().approved
    doubled = (name for name in symbols if name.islower() and name.endswith(("a", "b")))
    count = sum(bool(approved(name[:-1])) and not human_genes().meanings(name) for name in doubled)
    return 20 * count > len(symbols)


def _most(names: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(name)) for name in names) > len(names)
