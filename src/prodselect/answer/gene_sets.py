"""Which sets of genes go with the target. A set's score is tested and pooled as a gene is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtri

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import pool
from prodselect.answer.scan import CohortScan
from prodselect.answer.union import GeneUnion
from prodselect.config.places import BUNDLED_SETS
from prodselect.genes.catalog import human_genes
from prodselect.genes.gmt import GO_PROCESSES, read_gmt
from prodselect.genes.mouse import mouse_genes
from prodselect.genes.names import parse_name
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import releasing_pages
from prodselect.regression.mixed.scores import normal_scores
from prodselect.storage.json_files import from_json, to_json
from prodselect.storage.notes import Notes

FEWEST_GENES, MOST_LEADING, LEADS_ABOVE = 5, 10, 2
MOST_CARRIERS, CHANCE_TO_STAND_OUT = 2, 0.05  # the latter for any gene of an unrelated set
SETS_AT_ONCE = 1024
TYPICAL_CORRELATION = 0.01  # between two genes of a set, for the broad score


@dataclass(frozen=True)
class SetMatrix:
    identifiers: list[str]
    names: list[str]
    members: csr_array  # a set a row, and a gene of the union a column
    notes: Notes  # of reading them

    @classmethod
    def read(cls, places: Sequence[str], union: GeneUnion) -> Self:
        notes = Notes()
        found: dict[str, tuple[str, list[int]]] = {}
        orthologues = defaultdict(list)  # by human symbol, their numbers in the union
        for at, entry in enumerate(union.entries):
            for human in entry.orthologues:
                orthologues[human.symbol].append(at)
        for place in places:
            is_bundled = place == BUNDLED_SETS
            sets, before = read_gmt(path := GO_PROCESSES if is_bundled else Path(place)), len(found)
            notes.read_local(path)
            names = set[str]().union(*(gene_set.genes for gene_set in sets))
            numbers = {name: _numbers_of(name, union, orthologues, is_bundled) for name in names}
            for gene_set in sets:
                genes = set(chain.from_iterable(map(numbers.__getitem__, gene_set.genes)))
                identifier = gene_set.identifier
                while identifier in found:
                    identifier += " (again)"
                if len(genes) >= FEWEST_GENES:
                    found[identifier] = gene_set.name, sorted(genes)
            usable = len(found) - before
            (notes.decide if usable or is_bundled else notes.warn)(
                f"Gene sets of {place}",
                f"kept {usable:,} of {len(sets):,}",
                f"a set needs {FEWEST_GENES} genes that the cohorts measure",
                "gene_sets",
            )
        columns = np.fromiter(chain.from_iterable(genes for _, genes in found.values()), int)
        starts = np.cumsum([0, *(len(genes) for _, genes in found.values())])
        members = csr_array((np.ones(len(columns)), columns, starts), (len(found), len(union)))
        return cls(list(found), [name for name, _ in found.values()], members, notes)

    def arrays(self) -> dict[str, np.ndarray]:
        text = np.frombuffer(to_json((self.identifiers, self.names, self.notes)).encode(), np.uint8)
        return {"sets": text, "members": self.members.indices, "starts": self.members.indptr}

    @classmethod
    def of_arrays(cls, arrays: Mapping[str, np.ndarray], genes: int) -> Self:
        text, columns = arrays["sets"].tobytes(), arrays["members"]
        identifiers, names, notes = from_json(text, tuple[list[str], list[str], Notes])
        members = csr_array((np.ones(columns.size), columns, arrays["starts"]), (len(names), genes))
        return cls(identifiers, names, members, notes)

    def genes_of(self, row: int) -> Indices:
        return self.members.indices[self.members.indptr[row] : self.members.indptr[row + 1]]


def score_sets(sets: SetMatrix, evidence: Evidence) -> pd.DataFrame:
    """`gene_sets.tsv`. Neighbours are left out, so that a cluster on one arm makes no finding."""
    z = np.array([scan_sets(sets, evidence, scan) for scan in releasing_pages(evidence.scans)])
    pooled = pool(z, evidence.sizes, evidence.fdr)
    gene_z = np.where(evidence.is_neighbour, np.nan, evidence.combined_z)
    is_finding = pooled.confirmed if evidence.can_confirm else pooled.q_values <= evidence.fdr
    # Sets with the same genes keep their order, whatever the rounding errors of their sums.
    order = np.lexsort((-np.nan_to_num(np.abs(pooled.z_scores)).round(9), ~is_finding))
    signs = np.sign(pooled.z_scores)
    names = evidence.union.names
    carriers, themes = [""] * order.size, [""] * order.size
    shown: list[int] = []
    # By direction and gene, the numbers of the shown sets that have it.
    holders = defaultdict[tuple[float, int], list[int]](list)
    for row in order[: np.count_nonzero(is_finding)]:
        genes = sets.genes_of(row)
        strength = np.nan_to_num(signs[row] * gene_z[genes]).clip(0) ** 2  # its signal, by gene
        if carrying := _carriers(strength):
            carriers[row] = ",".join(names[genes[at]] for at in carrying)
            continue
        # A set repeats the first one whose genes hold most of its signal.
        lists = [holders[signs[row], g] for g in genes.tolist()]
        numbers = np.fromiter(chain.from_iterable(lists), int)
        held = np.bincount(numbers, strength.repeat(list(map(len, lists))))
        if not (alike := np.flatnonzero(2 * held > strength.sum())).size:
            for of_gene in lists:
                of_gene.append(len(shown))
            shown.append(row)
        themes[row] = sets.identifiers[shown[alike[0] if alike.size else -1]]
    broad_z = _broad_scores(sets, evidence.plain_z, ranks=True)
    is_broad = evidence.plain_q_values <= evidence.fdr
    rising, falling = (sets.members @ (is_broad & (way * evidence.plain_z > 0)) for way in (1, -1))
    table = pd.DataFrame(
        {
            "set": pd.Series(sets.identifiers, dtype=str),
            "name": pd.Series(sets.names, dtype=str),
            "genes": (sets.members @ ~np.isnan(gene_z)).astype(int),
            "z": pooled.z_scores,
            "q_value": pooled.q_values,
            "leading_genes": pd.Series(_leading(sets, signs, gene_z, names), dtype=str),
            "broad_score": _broad_scores(sets, evidence.plain_z, ranks=False),
            "confirmed": pooled.confirmed,
            "carried_by": pd.Series(carriers, dtype=str),
            "theme": pd.Series(themes, dtype=str),
            "broad_z": broad_z,
            "broad_genes": np.where(broad_z > 0, rising, falling).astype(int),
        }
    )
    return table.iloc[order].dropna(subset=["z", "broad_score"], how="all").reset_index(drop=True)


def scan_sets(sets: SetMatrix, evidence: Evidence, scan: CohortScan) -> Floats:
    """Each set's z in one cohort: that of the sum of its whitened genes, each of length 1."""
    z = np.full(len(sets.names), np.nan)
    if not scan.is_tested.any():
        return z
    rows = np.where(evidence.is_neighbour, -1, evidence.rows_of(scan, scan.is_tested))
    rows = rows[sets.members.indices]
    is_used, sizes = rows >= 0, np.diff(sets.members.indptr)
    counts = np.diff(np.append(0, is_used.cumsum())[sets.members.indptr])
    usable = np.flatnonzero(counts >= FEWEST_GENES)
    rows = rows[is_used & (counts >= FEWEST_GENES).repeat(sizes)]
    starts, weights = np.append(0, counts[usable].cumsum()), scan.unit_lengths()[rows]
    weighted = csr_array((weights, rows, starts), (usable.size, scan.is_tested.size))
    vectors = np.ascontiguousarray(scan.rotation.coordinates.T)
    for start in range(0, usable.size, SETS_AT_ONCE):
        sums = weighted[start : start + SETS_AT_ONCE] @ vectors
        z[usable[start : start + SETS_AT_ONCE]] = scan.z_scores_of(sums.T)
    return z


def _carriers(strength: Floats) -> list[int]:
    """The genes that stand out in a set, if they are one or two and hold most of its signal."""
    strongest = np.argsort(-strength, kind="stable")
    # Genes that stand out less surely must hold more, or many a weak module would seem carried.
    for least, share in (ndtri(CHANCE_TO_STAND_OUT / strength.size), 1 / 2), (LEADS_ABOVE, 3 / 4):
        genes = strongest[: np.count_nonzero(strength > least**2)]
        if genes.size <= MOST_CARRIERS and strength[genes].sum() > share * strength.sum():
            return genes.tolist()
    return []


def _leading(sets: SetMatrix, signs: Floats, gene_z: Floats, names: list[str]) -> list[str]:
    """Of each set, the genes that go most strongly in its direction."""
    genes = sets.members.indices
    rows = np.arange(signs.size).repeat(np.diff(sets.members.indptr))
    signal = signs[rows] * gene_z[genes]
    strong = np.flatnonzero(signal > LEADS_ABOVE)
    ranks = np.argsort(np.argsort(-np.abs(gene_z), kind="stable"))
    strong = strong[np.argsort(rows[strong] * ranks.size + ranks[genes[strong]])]
    strong = strong[
        np.arange(strong.size) - np.searchsorted(rows[strong], rows[strong]) < MOST_LEADING
    ]
    found = np.array(names, object)[genes[strong]].tolist()
    starts = np.searchsorted(rows[strong], np.arange(signs.size + 1)).tolist()
    return [",".join(found[start:stop]) for start, stop in pairwise(starts)]


def _broad_scores(sets: SetMatrix, plain_z: Floats, ranks: bool) -> Floats:
    """How far the set's genes lie from the others, by plain correlation.

    By `ranks`, a few extreme genes cannot make a high score, so that of a random set is a z.
    """
    known = ~np.isnan(plain_z)
    if not known.any() or not np.ptp(plain_z[known]):
        return np.full(len(sets.names), np.nan)
    standardized = np.zeros(plain_z.size)
    z = normal_scores(plain_z[known, None])[:, 0] if ranks else plain_z[known]
    standardized[known] = (z - z.mean()) / z.std()
    k = sets.members @ known
    k = np.where(k >= FEWEST_GENES, k, np.nan)
    return sets.members @ standardized / np.sqrt(k * (1 + TYPICAL_CORRELATION * (k - 1)))


def _numbers_of(
    gene: str, union: GeneUnion, orthologues: Mapping[str, list[int]], is_human: bool
) -> list[int]:
    """In the union, by the name that a set's gene has in a cohort, or by any id or symbol.

    A human gene stands for its orthologues too, but not for a row that only has its name.
    """
    (symbol, identifier), catalog = parse_name(gene), human_genes()
    if orthologues and not is_human and not (symbol.isupper() and catalog.approved(symbol)):
        mouse = mouse_genes().with_id(identifier or "-")
        options = [mouse] if mouse else mouse_genes().candidates(symbol)
        if (
            len(options) == 1
            and (at := union.place_of.get(options[0].identity.casefold())) is not None
        ):
            return [at]
    at = union.place_of.get((symbol or identifier).casefold())
    if at is not None and not orthologues:
        return [at] if union.entries[at].human or not is_human else []
    meanings = [human] if (human := catalog.with_id(identifier)) else catalog.meanings(symbol)
    current = meanings[0].symbol if len(meanings) == 1 else ""
    at = union.place_of.get(current.casefold()) if at is None else at
    is_same = at is not None and (union.entries[at].human or not is_human)
    return orthologues.get(current, []) + ([at] if at is not None and is_same else [])
