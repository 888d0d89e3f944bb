"""A page's genes under all their names, so that its search box finds what the library finds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from prodselect.genes.catalog import bare, human_genes
from prodselect.genes.mouse import NonhumanGene, mouse_genes
from prodselect.genes.names import parse_name
from prodselect.report.page_cells import Cells
from prodselect.report.page_lists import Block, Column

GENE = Column("gene", "Gene", "name", "Name in the data")
ABOUT = [Column("band", "Band", "word"), Column("title", "Title", "text")]

Meaning = int | str  # a row, or the symbol of a gene that no cohort measures


@lru_cache(1)  # the pages of a run's targets share it
def gene_block(
    names: tuple[str, ...],
    symbols: tuple[str, ...],
    titles: tuple[str, ...],
    species: tuple[str, ...],
) -> Block:
    """`species` has each cohort's kind of rows, as `GeneIndex.row_kind` gives it."""
    keys = defaultdict[Meaning, list[str]](list)
    for key, meanings in _meanings(names, symbols, species).items():
        for meaning in meanings:
            keys[meaning].append(key)
    cells = {
        "gene": Cells.names(symbols, names),
        "title": Cells.of_text(title[:200] for title in titles),
    }
    of_rows = [keys.pop(row, []) for row in range(len(names))]
    return Block(cells, facts={"keys": of_rows, "absent": keys})


def _meanings(
    names: Sequence[str], symbols: Sequence[str], species: Sequence[str]
) -> dict[str, list[Meaning]]:
    """By each id and name in capitals."""
    rows: dict[str, int] = {}
    for at, (name, symbol) in enumerate(zip(names, symbols, strict=True)):
        identity = (symbol or name).upper()
        if identity not in rows or name.upper() == identity:
            rows[identity] = at
    found = dict(_of_rows(names))
    for kind in dict.fromkeys(kind == "mouse" for kind in species):
        for key, meanings in _of_mouse(rows, symbols) if kind else _of_human(rows):
            if key not in found or (_is_measured(meanings) and not _is_measured(found[key])):
                found[key] = meanings
    return found


def _is_measured(meanings: Iterable[Meaning]) -> bool:
    return any(isinstance(meaning, int) for meaning in meanings)


def _of_rows(names: Sequence[str]) -> Iterable[tuple[str, list[Meaning]]]:
    """The ids within the rows' own names, and the symbols that only those ids tell apart."""
    ids, stems = dict[str, list[Meaning]](), defaultdict[str, list[Meaning]](list)
    for at, name in enumerate(names):
        if identifier := parse_name(name).identifier:
            ids.setdefault(identifier, [at])
        if "|" in name:
            stems[name.partition("|")[0].upper()].append(at)
    return [*ids.items(), *((stem, rows) for stem, rows in stems.items() if rows[1:])]


def _of_human(rows: dict[str, int]) -> Iterator[tuple[str, list[Meaning]]]:
    for key, genes in human_genes().by_every_name(rows).items():
        yield key, [rows.get(gene.symbol.upper(), gene.symbol) for gene in genes]


def _of_mouse(rows: dict[str, int], symbols: Sequence[str]) -> Iterator[tuple[str, list[Meaning]]]:
    """A mouse's name goes first, and a human one means its orthologues."""

    def row_of(gene: NonhumanGene) -> Meaning:
        return rows.get(gene.symbol.upper(), rows.get(gene.identity.upper(), gene.symbol))

    catalog, orthologues = mouse_genes(), defaultdict[str, list[Meaning]](list)
    own = catalog.by_every_name()
    for symbol in filter(catalog.approved, dict.fromkeys(symbols)):
        (gene,) = catalog.candidates(symbol)
        for human in gene.orthologues:
            orthologues[human.symbol.upper()].append(row_of(gene))
    humans = human_genes().by_every_name(orthologues)
    found = {key: list(map(row_of, genes)) for key, genes in own.items()}
    for key, meanings in found.items():
        # The name of a gene that is not measured must not pass for another's spelling.
        if _is_measured([*meanings, *found.get(bare(key), ())]) or bare(key) in humans:
            yield key, meanings
    for key in sorted(humans.keys() - own.keys()):
        each = (orthologues.get(human.symbol.upper(), [human.symbol]) for human in humans[key])
        yield key, list(chain.from_iterable(each))
