"""Reading the names that tables give their rows: ids, symbols, both joined, and numbered copies."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from prodselect.genes.catalog import HumanGene, human_genes

NAMES_JUDGED = 3000
_ENSEMBL = r"(?P<id>ENS[A-Z]*G\d{6,})(?:\.\d+)?(?:_\d+)?(?:_PAR_Y)?"
_ANY_ID = re.compile(rf"{_ENSEMBL}|(?P<other>\d+|HGNC:\d+)(?:\.0)?", re.IGNORECASE)
_JOINED = [
    re.compile(
        rf"ENS[A-Z]*T[\d.]+\|{_ENSEMBL}(?:\|[^|]*){{3}}\|(?P<symbol>[^|]+)\|.*"
    ),  # GENCODE's
    re.compile(rf"{_ENSEMBL}\s*[|_:;,/ (-]\s*(?P<symbol>[^|()]*)[|)]?.*", re.IGNORECASE),
    re.compile(rf"(?P<symbol>.+?)\s*[|_:;,/ (.-]+{_ENSEMBL}[).]?", re.IGNORECASE),
    re.compile(r"(?P<symbol>[^|]+)\|(?P<id>\d+)(?:_calculated)?"),
    re.compile(r"(?P<id>\d+)\|(?P<symbol>[^|]+)"),
    re.compile(r"(?P<symbol>\S+)(?: \(|\.\.)(?P<id>\d+)[).]"),
]
_MAY_BE_JOINED = re.compile(r"[|(]|\.\.|ENS", re.IGNORECASE)
_NUMBERED = re.compile(
    r"(.+?)(?:(\.\.\.)\d+|(?:[._#-]|__|[._-]dup)(?:\d|20\d|(\d\d+))|_dup| \(\d\))"
)
_PROBE = re.compile(r".*_[as]t|affx.*|ilmn_\d+|a_\d+_p\d+", re.IGNORECASE)
_MINOR = re.compile(r"(MIRN?|MIRLET|SNOR[AD]|SCARNA)\d[\dA-Z-]*(?<!HG)|(HSA-MIR-|LOC)\d.*", re.I)


class GeneName(NamedTuple):
    symbol: str  # empty if the name is only an id
    identifier: str  # without its version; empty if the name is only a symbol


def parse_name(name: str) -> GeneName:
    if found := _ANY_ID.fullmatch(name):
        return GeneName("", (found["id"] or found["other"]).upper())
    for pattern in _JOINED if _MAY_BE_JOINED.search(name) else ():
        if found := pattern.fullmatch(name):
            symbol = found["symbol"].strip()
            is_symbol = symbol not in ("?", "NA") and not _ANY_ID.fullmatch(symbol)
            return GeneName(symbol if is_symbol else "", found["id"].upper())
    return GeneName(name, "")


def are_probes(rows: Sequence[str]) -> bool:
    """Whether most rows are an array's probe sets. Numbers are, unless they are Entrez ids."""
    numbers = [row for row in rows if row.isdecimal()]
    count = sum(bool(_PROBE.fullmatch(row)) for row in rows)
    return 2 * (count + (0 if are_entrez_ids(numbers) else len(numbers))) > len(rows)


def are_entrez_ids(cells: Collection[str]) -> bool:
    """Many small numbers are Entrez ids by chance, so a mere numbering of rows must not pass."""
    numbers = {int(cell) for cell in cells if cell.isdecimal()}
    if not numbers or max(numbers) - min(numbers) < 3 * len(numbers):
        return False
    return 2 * sum(bool(human_genes().with_id(str(number))) for number in numbers) > len(numbers)


def share_of_symbols(names: Sequence[str]) -> float:
    """The share of names that are, or once were, a human gene's symbol, in any letter case."""
    judged = names[:: len(names) // NAMES_JUDGED + 1]
    known = (human_genes().meanings(parse_name(name).symbol, aliases=False) for name in judged)
    return sum(map(bool, known)) / max(len(judged), 1)


def identify_all(names: Sequence[str], identifiers: Sequence[str]) -> list[HumanGene | None]:
    """The human gene behind each row of one table: by its id, or else by a symbol of one gene only.

    Aliases count only among human symbols, since made-up names such as G1 are often aliases too.
    """
    catalog, parsed = human_genes(), list(map(parse_name, names))
    symbols = [name.symbol for name in parsed if name.symbol]
    # Mouse and rat symbols are written as Brca1, and those of zebrafish as brca1.
    is_human = 2 * sum(symbol.isupper() for symbol in symbols) >= len(symbols)
    aliases = share_of_symbols(symbols) >= 0.5
    genes = []
    for name, identifier in zip(parsed, identifiers, strict=True):
        gene = catalog.with_id(parse_name(identifier).identifier or name.identifier)
        meanings = catalog.meanings(name.symbol, aliases) if is_human and not gene else []
        genes.append(meanings[0] if len(meanings) == 1 else gene)
    return genes


def ids_contradict(symbols: Sequence[str], identifiers: Sequence[str]) -> bool:
    """Whether a column of numbers mostly names other genes than the symbols beside it do."""
    catalog = human_genes()
    pairs = zip(map(catalog.approved, symbols), map(catalog.with_id, identifiers), strict=True)
    agreements = [ours is theirs for ours, theirs in pairs if ours and theirs]
    return 2 * sum(agreements) < len(agreements)


def original_name(name: str, present: Collection[str]) -> str:
    """BRCA1 for BRCA1.1, BRCA1_2 and the like, under which programs save a repeated name."""
    found = _NUMBERED.fullmatch(name)
    if not found or human_genes().meanings(name):  # such as NKX2-1
        return name
    stem, large = found[1], found[3]
    if large and name.removesuffix(large) + str(int(large) - 1) not in present:
        return name  # CAND1.11 is no eleventh copy
    return stem if found[2] or stem in present else name


def main_gene(cell: str) -> str:
    """The one gene in `A /// B`, passing over microRNAs, snoRNAs and LOC entries; else nothing."""
    names = {name.strip() for name in cell.split("///")}
    if len(names) > 1:
        names = {name for name in names if not _MINOR.fullmatch(name)}
    return names.pop() if len(names) == 1 else ""


def symbol_remark(gene: str, current: str) -> str:
    """What follows an id or an old symbol in a report, to give the gene's symbol today."""
    if current.casefold() in ("", gene.casefold()):
        return ""
    return f" (now {current})" if parse_name(gene).symbol else f" ({current})"
