"""A check on the outcome: in a table of known genes, are there rows that are none?"""

import re
from collections.abc import Iterator, Mapping, Sequence

from prodselect.cohort.gene_index import GeneEntry
from prodselect.core.wording import count_of, listing
from prodselect.genes.catalog import human_genes
from prodselect.genes.forms import is_modified_form
from prodselect.storage.notes import Notes

CHANCE = 0.01  # that the odd names of a table would make such a block if they were scattered
NEARLY_ALL = 0.98  # tables with fewer known genes hold names such as "hypothetical protein"
LONGEST_STEP = 3  # within a block, since a field such as AR or MET can have a gene's name
# Every table has genes that ours lacks. Most are named after an accession (LOC105243853, Gm1234),
# a clone (RP11-34P13.7), a chromosome (C1orf1) or an RNA family.
_LIKE_A_GENE = re.compile(
    r"\d{3}|[A-Z]\d*-\d+[A-Z]+\d|^[A-Z]{2,3}\d*-\d+\.\d|\dorf\d|(?i:^(hsa-|mmu-)?(mir|let)-?\d)"
    r"|RNA|SRP|^(sno|Trn|TRN)[A-Za-z]|^(U\d+\w*|7SK|Vault)(\W|$)|^\d+-[A-Z][a-z]{2}\b"
)


def check_for_other_rows(entries: Mapping[str, GeneEntry], notes: Notes) -> None:
    """`entries` are by row, in the order of the table."""
    names = list(entries)
    known = sum(bool(entry.known) for entry in entries.values())
    if 2 * known <= len(names):
        return
    odd = [at for at, name in enumerate(names) if _is_odd(name, entries[name])]
    found = []
    for block in _blocks(odd):
        if all(entries[names[at]].known for at in block):
            continue
        rate = (len(odd) - len(block) + 1) / (len(names) - len(block) + 1)
        is_at_an_end = block[0] < LONGEST_STEP or block[-1] >= len(names) - LONGEST_STEP
        # Fields are seldom put among the genes, so a block there needs ten times the evidence.
        places = 2 if is_at_an_end else 10 * len(names)
        if places * rate * (LONGEST_STEP * rate) ** (len(block) - 1) >= CHANCE:
            continue
        # The alphabet, or their place on the genome, brings the genes of a family together.
        around = names[max(block[0] - LONGEST_STEP, 0) : block[-1] + LONGEST_STEP + 1]
        is_family = not is_at_an_end and 2 * len({names[at][:2] for at in block}) <= len(block)
        if not is_family and not _is_sorted(around):
            found += [names[at] for at in block]
    sign = "they stand together"
    if known >= NEARLY_ALL * len(names) and (
        worded := [name for name in names if cannot_be_symbol(name, entries[name])]
    ):
        sign = sign if found else "their names are no symbols"
        found = list(dict.fromkeys(found + worded))
    if found:
        notes.warn(
            "Rows",
            f"analysed {count_of(len(found), 'row')} that may be no genes ({listing(found)})",
            f"{sign}, and the other rows are known genes; a fact about the samples "
            "can then appear as a finding",
            "format.text_columns, format.skip_rows or format.measurements",
        )


def cannot_be_symbol(name: str, entry: GeneEntry) -> bool:
    """Whether a row that names itself has words for a name, as T cells CD8 or ImmuneScore has."""
    if entry.known or name not in entry.probe_sets:
        return False
    return bool(re.search(r"\w \w|[a-z]{5}|[a-z]{2}[._]?[A-Z]", name)) and _is_odd(name, entry)


def _is_odd(name: str, entry: GeneEntry) -> bool:
    """An alias is, since fields such as ER, NPI and PC1 are some gene's alias."""
    if entry.nonhuman or entry.identifier or (entry.human and entry.human.symbol == name):
        return False
    if human_genes().meanings(name, aliases=False):
        return False
    # A gene's symbol with an ending is a form of it, or a transcript that joins two genes.
    stem = re.split(r"[\W_]", name)[0]
    is_form = len(stem) > 2 and stem != name and human_genes().approved(stem)
    return not (is_form or is_modified_form(name) or _LIKE_A_GENE.search(name))


def _is_sorted(names: Sequence[str]) -> bool:
    """As any of the usual programs would sort them."""
    plain = [re.sub(r"[\W_]", "", name.lower()) for name in names]
    spellings = list(names), [name.lower() for name in names], plain
    return any(keys == sorted(keys) for keys in spellings)


def _blocks(positions: Sequence[int]) -> Iterator[list[int]]:
    block: list[int] = []
    for at in positions:
        if block and at - block[-1] > LONGEST_STEP:
            yield block
            block = []
        block.append(at)
    if block:
        yield block
