"""Reading the names that tables give their rows: ids, symbols, both joined, and numbered copies."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from prodselect.genes.catalog import HumanGene, human_genes
from prodselect.genes.mouse import NonhumanGene, mouse_genes
from prodselect.genes.species import Species, may_be_mouse, species_of

NAMES_JUDGED = 3000
_ENSEMBL = r"(?P<id>ENS[A-Z]*G\d{6,})(?:\.\d+)?(?:_\d+)?(?:_PAR_Y)?"
_ANY_ID = re.compile(rf"{_ENSEMBL}|(?P<other>\d+|HGNC:\d+)(?:\.0)?", re.IGNORECASE)
_JOINED = [
    re.compile(
        rf"ENS[A-Z]*T[\d.]+\|{_ENSEMBL}(?:\|[^|]*){{3}}\|(?P<symbol>[^|]+)\|.*"
    ),  # GENCODE's
    re.compile(
        rf"{_ENSEMBL}\s*(?:[|_:;,/ (-]|\.(?=[A-Z]))\s*(?P<symbol>[^|()]*)[|)]?.*", re.IGNORECASE
    ),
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
_AFFYMETRIX = re.compile(r"X?(\d{1,9})(?:_[a-z])?_at", re.IGNORECASE)
_TRANSCRIPT = re.compile(r"(ENS[A-Z]*T\d{6,}|[NX][MR]_\d+|uc\d{3}[a-z]{3}(?=\.)).*", re.IGNORECASE)
_NAMED_TRANSCRIPT = re.compile(r"(.+)-([02]\d\d)")  # BRCA1-201
_DECORATED = re.compile(r"(\D*?)(ENS[A-Z]*G\d{6,}(?:\.\d+)?|\d+)(\D*)", re.IGNORECASE)
_SYMBOL_AND_ID = re.compile(r"^(.+)[._:-](\d+)$")  # R turns BRCA1|672 into BRCA1.672
_NOT_IN_R = re.compile(r"[^\w.]")
_WORD = re.compile(r"[A-Za-z\d.-]+")
_MINOR = re.compile(r"(MIRN?|MIRLET|SNOR[AD]|SCARNA)\d[\dA-Z-]*(?<!HG)|(HSA-MIR-|LOC)\d.*", re.I)


class GeneName(NamedTuple):
    symbol: str  # empty if the name is only an id
    identifier: str  # without its version; empty if the name is only a symbol


@lru_cache(1 << 17)  # each step asks about a table's rows, and cohorts have the same ones
def parse_name(name: str) -> GeneName:
    if found := _ANY_ID.fullmatch(name):
        return GeneName("", (found["id"] or found["other"]).upper())
    for pattern in _JOINED if _MAY_BE_JOINED.search(name) else ():
        if found := pattern.fullmatch(name):
            symbol = found["symbol"].strip()
            is_symbol = symbol not in ("?", "NA") and not _ANY_ID.fullmatch(symbol)
            return GeneName(symbol if is_symbol else "", found["id"].upper())
    return GeneName(name, "")


def is_probe(name: str) -> bool:
    return name.endswith("_at") or bool(_PROBE.fullmatch(name))


def are_probes(rows: Sequence[str]) -> bool:
    """Whether most rows are an array's probe sets. Numbers are, unless they are Entrez ids."""
    numbers = [row for row in rows if row.isdecimal()]
    count = sum(map(is_probe, rows))
    return 2 * (count + (0 if are_entrez_ids(numbers) else len(numbers))) > len(rows)


def are_of_gpl96(rows: Sequence[str]) -> bool:
    """Whether nearly all rows are probe sets of HG-U133A, whose numbers no other chip keeps to."""
    found = map(_AFFYMETRIX.fullmatch, (row for row in rows if not row.upper().startswith("AFFX")))
    are_in = [bool(probe and 200_000 <= int(probe[1]) <= 222_384) for probe in found]
    return sum(are_in) > 0.8 * len(are_in)  # it also has 300 from an older chip


def are_transcripts(rows: Sequence[str]) -> bool:
    inspected = _inspected(rows)
    if 2 * sum(bool(_TRANSCRIPT.fullmatch(row)) for row in inspected) > len(inspected):
        return True
    named = [found for row in inspected if (found := _NAMED_TRANSCRIPT.fullmatch(row))]
    # Names such as GENE-001 have one stem and many numbers.
    stems, numbers = ({found[group] for found in named} for group in (1, 2))
    return 2 * len(named) > len(inspected) and len(stems) > len(numbers)


def gene_of_transcript(name: str) -> GeneName:
    """What its own name tells, which may be nothing."""
    if (parsed := parse_name(name)).identifier:
        return parsed if _TRANSCRIPT.fullmatch(name) or parsed.symbol else GeneName("", "")
    found = _NAMED_TRANSCRIPT.fullmatch(re.split(r"[|_:; ]", name)[-1])
    return GeneName(found[1] if found else "", "")


def are_gene_names(rows: Sequence[str]) -> bool:
    """Whether they name genes, transcripts or probes in any way that is known here."""
    inspected = _inspected(rows)
    ensembl = sum(parse_name(row).identifier.startswith("ENS") for row in inspected)
    return (
        2 * (ensembl + sum(map(is_probe, inspected))) > len(inspected)
        or are_transcripts(inspected)
        or share_of_symbols(inspected) > 0.5
        or _are_known(inspected)
        or bool(undecorated(inspected))
    )


def undecorated(rows: Sequence[str]) -> dict[str, str]:
    """By row, its gene's id or symbol, if nearly all rows wrap one in the same way.

    That is so of 672_at, X672, hsa:672, gene-BRCA1 and BRCA1.672. Otherwise the result is empty.
    """
    inspected, catalog = _inspected(rows), human_genes()
    pairs = [found for row in inspected if (found := _SYMBOL_AND_ID.fullmatch(row))]
    if 2 * sum(catalog.with_id(pair[2]) in catalog.meanings(pair[1]) for pair in pairs) > len(
        inspected
    ):
        return {row: _SYMBOL_AND_ID.sub(r"\1|\2", row) for row in rows}
    wraps = Counter(
        (found[1], found[3]) for row in inspected if (found := _DECORATED.fullmatch(row))
    )
    cuts = ((row, re.search(r"[\W_]+", row)) for row in inspected)
    starts = Counter((row[: cut.end()], "") for row, cut in cuts if cut)
    ends = Counter(("", cut[0]) for row in inspected if (cut := re.search(r"[\W_][^\W_]*$", row)))
    for counts in (wraps, starts, ends):
        for (start, end), count in counts.most_common(1):
            if count < 0.8 * len(inspected) or not (start or end):
                continue
            wrapped = (row for row in rows if row.startswith(start) and row.endswith(end))
            cores = {row: row.removeprefix(start).removesuffix(end) for row in wrapped}
            if _are_known(list(cores.values())) or share_of_symbols(list(cores.values())) > 0.7:
                return cores
    return _symbols_within(rows)


def _symbols_within(rows: Sequence[str]) -> dict[str, str]:
    """If one word of each name is a symbol: beside its id, as in 672_BRCA1, or in no other row."""
    inspected = _inspected(rows)
    splits = [words for row in inspected if len(words := _WORD.findall(row)) > 1]
    if len(splits) < max(0.8 * len(inspected), 20) or share_of_symbols(inspected) > 0.5:
        return {}
    places = [at for at in (0, 1) if share_of_symbols([words[at] for words in splits]) > 0.7]
    if len(places) != 1:  # two symbols make a pair of genes
        return {}
    at = places[0]
    split = {row: words for row in rows if len(words := _WORD.findall(row)) > 1}
    catalog = human_genes()
    agreeing = sum(
        catalog.with_id(words[1 - at]) in catalog.meanings(words[at]) for words in splits
    )
    if 2 * agreeing > len(splits):
        return {
            row: f"{words[at]}|{words[1 - at]}" if _ANY_ID.fullmatch(words[1 - at]) else words[at]
            for row, words in split.items()
        }
    # Two rows under one symbol may be sites or isoforms, which must not become one.
    cores = {row: words[at] for row, words in split.items()}
    return cores if len(set(cores.values())) == len(cores) else {}


def _are_known(cells: Sequence[str]) -> bool:
    """Whether they are ids of genes. Numbers must mostly be those of human or mouse genes."""
    ids = [parse_name(cell).identifier for cell in cells]
    if 2 * sum(identifier.startswith("ENS") for identifier in ids) > len(ids):
        return True
    return are_entrez_ids(ids) and _count_known(ids) > 0.75 * len(ids)


def _count_known(identifiers: Collection[str]) -> int:
    """How many are the ids of human genes, or else of mouse genes."""
    human = sum(bool(human_genes().with_id(identifier)) for identifier in identifiers)
    return human if 2 * human > len(identifiers) else sum(map(mouse_genes().has_id, identifiers))


@lru_cache(1 << 17)
def row_key(row: str) -> str:
    """What two tables must share of a row's name: not an id's version, or what R does to it."""
    if found := _TRANSCRIPT.fullmatch(row):
        return found[1].casefold() + "_par_y" * ("_PAR_Y" in row)
    key = (parse_name(row).identifier or row).casefold()
    return _NOT_IN_R.sub(".", key[1:] if key[:1] == "x" and key[1:2].isdecimal() else key)


def are_other_genes(symbol: str, first: str, second: str) -> bool:
    """Whether two ids under one symbol surely name different genes.

    One gene can have several Ensembl ids, and a human gene can have withdrawn Entrez ids.
    """
    genes = human_genes().with_id(first), human_genes().with_id(second)
    if all(genes):
        return genes[0] is not genes[1]
    is_human = symbol.isupper() and bool(human_genes().meanings(symbol))
    return not is_human and first.isdecimal() and second.isdecimal() and first != second


def told_apart(symbols: Sequence[str], identifiers: Sequence[str]) -> list[str]:
    """`symbols`, with the id added wherever one symbol stands for different genes.

    The gene that has the symbol today keeps it as it is.
    """
    ids_of, first = defaultdict[str, set[str]](set), dict[str, str]()
    for symbol, identifier in zip(symbols, identifiers, strict=True):
        if symbol and identifier and first.setdefault(symbol, identifier) != identifier:
            ids_of[symbol].update((first[symbol], identifier))
    shared = {
        key
        for key, ids in ids_of.items()
        if any(are_other_genes(key, *pair) for pair in combinations(sorted(ids)[:20], 2))
    }

    def name(symbol: str, identifier: str) -> str:
        if symbol not in shared or not identifier:
            return symbol
        owner = human_genes().approved(symbol)
        is_owner = owner and owner is human_genes().with_id(identifier)
        return symbol if is_owner else f"{symbol}|{identifier}"

    return list(map(name, symbols, identifiers))


def was_told_apart(row: str, rows: Container[str]) -> bool:
    """Whether it is such as PRG2|79948, which is another gene than the PRG2 among `rows`."""
    symbol, _, identifier = row.partition("|")
    owner = identifier and symbol in rows and human_genes().approved(symbol)
    return bool(owner) and human_genes().with_id(identifier) not in (None, owner)


def _inspected(rows: Sequence[str]) -> Sequence[str]:
    return rows[:: len(rows) // NAMES_JUDGED + 1]


def are_entrez_ids(cells: Collection[str]) -> bool:
    """Many small numbers are Entrez ids by chance, so a mere numbering of rows must not pass."""
    numbers = {int(cell) for cell in cells if cell.isdecimal()}
    if not numbers or max(numbers) - min(numbers) < 3 * len(numbers):
        return False
    return 2 * _count_known(list(map(str, numbers))) > len(numbers)


def are_float_ids(cells: Sequence[str]) -> bool:
    """pandas writes Entrez ids as 672.0 if any is missing. Unlike counts, they seldom repeat."""
    filled = [cell for cell in _inspected(cells) if cell]
    if not all(cell.endswith(".0") for cell in filled) or len(set(filled)) < 0.9 * len(filled):
        return False
    return _are_known(filled)


def share_of_symbols(names: Sequence[str]) -> float:
    """The share of names that are a human or mouse gene's symbol, in any letter case.

    A human gene's earlier symbols count too.
    """
    symbols = [parse_name(name).symbol for name in _inspected(names)]
    unknown = [symbol for symbol in symbols if not human_genes().meanings(symbol, aliases=False)]
    if unknown and may_be_mouse(symbols):
        unknown = [symbol for symbol in unknown if not mouse_genes().approved(symbol)]
    return (len(symbols) - len(unknown)) / max(len(symbols), 1)


def species_of_rows(names: Sequence[str], identifiers: Sequence[str]) -> Species:
    return species_of(*_symbols_and_ids(_inspected(names), _inspected(identifiers)))


def _symbols_and_ids(
    names: Sequence[str], identifiers: Sequence[str]
) -> tuple[list[str], list[str]]:
    parsed = list(map(parse_name, names))
    pairs = zip(identifiers, parsed, strict=True)
    ids = [parse_name(given).identifier or name.identifier for given, name in pairs]
    return [name.symbol for name in parsed], ids


def identify_all(names: Sequence[str], identifiers: Sequence[str]) -> list[HumanGene | None]:
    """The human gene behind each row of one table."""
    genes = identify_rows(names, identifiers)
    return [gene if isinstance(gene, HumanGene) else None for gene in genes]


def identify_rows(
    names: Sequence[str], identifiers: Sequence[str]
) -> Sequence[HumanGene | NonhumanGene | None]:
    """The gene behind each row of one table: by its id, or else by a symbol of one gene only."""
    species = species_of_rows(names, identifiers)
    symbols, ids = _symbols_and_ids(names, identifiers)
    if species == "mouse":
        return _mouse_genes_of(symbols, ids)
    if species == "another":  # symbols in lower case are those of distant species
        return [None if symbol.islower() else _by_namesake(symbol) for symbol in symbols]
    return _human_genes_of(symbols if species == "human" else [""] * len(ids), ids)


def _human_genes_of(symbols: Sequence[str], ids: Sequence[str]) -> list[HumanGene | None]:
    """Aliases count only among human symbols, since made-up names such as G1 are often aliases."""
    catalog, aliases = human_genes(), share_of_symbols(list(filter(None, symbols))) >= 0.5
    genes, present = [], {symbol.upper() for symbol in symbols}
    for symbol, identifier in zip(symbols, ids, strict=True):
        gene = catalog.with_id(identifier)
        meanings = [] if gene else catalog.meanings(symbol, aliases)
        if len(meanings) == 1 and symbol != (now := meanings[0].symbol) and now.upper() in present:
            # SRC1 was once SRC, but beside a row called SRC it is more likely another gene.
            options = catalog.candidates(symbol)
            others = [option for option in options if option.symbol.upper() not in present]
            meanings = others if len(options) > 1 else meanings
        genes.append(meanings[0] if len(meanings) == 1 else gene)
    return genes


def _mouse_genes_of(symbols: Sequence[str], ids: Sequence[str]) -> list[NonhumanGene | None]:
    catalog = mouse_genes()
    present = set(map(catalog.approved, symbols))

    def by_symbol(symbol: str) -> NonhumanGene | None:
        options = catalog.candidates(symbol)
        if not catalog.approved(symbol):  # synonyms are loose, so a gene's own row goes first
            options = [gene for gene in options if gene.symbol not in present]
        return options[0] if len(options) == 1 else _by_namesake(symbol)

    pairs = zip(symbols, ids, strict=True)
    return [(catalog.with_id(id_) if id_ else None) or by_symbol(symbol) for symbol, id_ in pairs]


def _by_namesake(symbol: str) -> NonhumanGene | None:
    gene = human_genes().approved(symbol)
    return NonhumanGene.namesake_of(gene) if gene else None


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
    if not (found[2] or stem in present):
        return name
    return name if not name.isupper() and mouse_genes().approved(name) else stem


def main_gene(cell: str) -> str:
    """The one gene in `A /// B`, passing over microRNAs, snoRNAs and LOC entries; else nothing."""
    if "///" not in cell:
        return cell.strip()
    names = {name.strip() for name in cell.split("///")}
    if len(names) > 1:
        names = {name for name in names if not _MINOR.fullmatch(name)}
    return names.pop() if len(names) == 1 else ""


def symbol_remark(gene: str, current: str) -> str:
    """What follows an id or an old symbol in a report, to give the gene's symbol today."""
    if current.casefold() in ("", gene.casefold()):
        return ""
    return f" (now {current})" if parse_name(gene).symbol else f" ({current})"
