"""Which sets of genes go with the target. A set's score is tested and pooled as a gene is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import pool
from prodselect.answer.scan import CohortScan
from prodselect.answer.union import GeneUnion
from prodselect.config.places import BUNDLED_SETS
from prodselect.genes.catalog import human_genes
from prodselect.genes.gmt import GO_PROCESSES, read_gmt
from prodselect.genes.names import parse_name
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.storage.notes import Notes

FEWEST_GENES, MOST_LEADING, LEADS_ABOVE = 5, 10, 2
SETS_AT_ONCE = 1024
TYPICAL_CORRELATION = 0.01  # between two genes of a set, for the broad score


@dataclass(frozen=True)
class SetMatrix:
    identifiers: list[str]
    names: list[str]
    members: csr_array  # a set a row, and a gene of the union a column

    @classmethod
    def read(cls, places: Sequence[str], union: GeneUnion, notes: Notes) -> Self:
        place_of = cache(lambda gene: _place_of(gene, union))
        found: dict[str, tuple[str, list[int]]] = {}
        for place in places:
            is_bundled = place == BUNDLED_SETS
            sets, before = read_gmt(path := GO_PROCESSES if is_bundled else Path(place)), len(found)
            notes.read_local(path)
            for own in sets:
                genes = {at for at in map(place_of, own.genes) if at is not None}
                # A mouse's Brca1 is only the namesake of the human gene that GO lists.
                genes = {at for at in genes if union.entries[at].human or not is_bundled}
                identifier = own.identifier
                while identifier in found:
                    identifier += " (again)"
                if len(genes) >= FEWEST_GENES:
                    found[identifier] = own.name, sorted(genes)
            usable = len(found) - before
            (notes.decide if usable or is_bundled else notes.warn)(
                f"Gene sets of {place}",
                f"kept {usable:,} of {len(sets):,}",
                f"a set needs {FEWEST_GENES} genes that the cohorts measure",
                "gene_sets",
            )
        columns = [at for _, genes in found.values() for at in genes]
        starts = np.cumsum([0, *(len(genes) for _, genes in found.values())])
        members = csr_array((np.ones(len(columns)), columns, starts), (len(found), len(union)))
        return cls(list(found), [name for name, _ in found.values()], members)

    def genes_of(self, row: int) -> Indices:
        return self.members.indices[self.members.indptr[row] : self.members.indptr[row + 1]]


def score_sets(sets: SetMatrix, evidence: Evidence) -> pd.DataFrame:
    """`gene_sets.tsv`. Neighbours are left out, so that a cluster on one arm makes no finding."""
    z = np.array([scan_sets(sets, evidence, own) for own in evidence.scans])
    pooled = pool(z, evidence.sizes, evidence.fdr)
    gene_z = np.where(evidence.is_neighbour, np.nan, evidence.combined_z)
    is_finding = pooled.confirmed if evidence.can_confirm else pooled.q_values <= evidence.fdr
    order = np.lexsort((-np.nan_to_num(np.abs(pooled.z_scores)), ~is_finding))
    leading, carriers, themes = ([""] * order.size for _ in range(3))
    shown: list[int] = []
    for row in order:
        genes, sign = sets.genes_of(row), np.sign(pooled.z_scores[row])
        signal = np.nan_to_num(sign * gene_z[genes])
        best = np.argsort(-signal, kind="stable")[: min(MOST_LEADING, np.sum(signal > LEADS_ABOVE))]
        leading[row] = ",".join(evidence.union.names[gene] for gene in genes[best])
        if is_finding[row]:
            if best.size and 2 * signal[best[0]] > signal.sum():
                carriers[row] = evidence.union.names[genes[best[0]]]
            alike = (own for own in shown if sign * pooled.z_scores[own] > 0)
            theme = next(
                (own for own in alike if _holds_most(sets.genes_of(own), genes, signal)), row
            )
            shown += [row] if theme == row else []
            themes[row] = sets.identifiers[theme]
    table = pd.DataFrame(
        {
            "set": pd.Series(sets.identifiers, dtype=str),
            "name": pd.Series(sets.names, dtype=str),
            "genes": (sets.members @ ~np.isnan(gene_z)).astype(int),
            "z": pooled.z_scores,
            "q_value": pooled.q_values,
            "leading_genes": pd.Series(leading, dtype=str),
            "broad_score": _broad_scores(sets, evidence.plain_z),
            "confirmed": pooled.confirmed,
            "carried_by": pd.Series(carriers, dtype=str),
            "theme": pd.Series(themes, dtype=str),
        }
    )
    return table.iloc[order].dropna(subset=["z", "broad_score"], how="all").reset_index(drop=True)


def scan_sets(sets: SetMatrix, evidence: Evidence, scan: CohortScan) -> Floats:
    """Each set's z in one cohort: that of the sum of its whitened genes, each of length 1."""
    z, places = np.full(len(sets.names), np.nan), evidence.union.places_in(scan.view.seen)
    if not scan.is_tested.any():
        return z
    lengths = scan.unit_lengths() * ~evidence.is_neighbour[places]
    weights = csr_array(sets.members[:, places] * lengths)
    weights.eliminate_zeros()
    usable = np.flatnonzero(np.diff(weights.indptr) >= FEWEST_GENES)
    for start in range(0, usable.size, SETS_AT_ONCE):
        some = usable[start : start + SETS_AT_ONCE]
        z[some] = scan.z_scores_of((weights[some] @ scan.rotation.coordinates.T).T)
    return z


def _holds_most(other: Indices, genes: Indices, signal: Floats) -> bool:
    """Whether the genes of the `other` set hold most of a set's signal, so that it repeats it."""
    strength = np.maximum(signal, 0) ** 2
    return bool(2 * strength[np.isin(genes, other)].sum() > strength.sum())


def _broad_scores(sets: SetMatrix, plain_z: Floats) -> Floats:
    """A ranking and no test: how far the set's genes lie from the others, by plain correlation."""
    known = ~np.isnan(plain_z)
    if not known.any() or not np.ptp(plain_z[known]):
        return np.full(len(sets.names), np.nan)
    standardized = np.nan_to_num((plain_z - plain_z[known].mean()) / plain_z[known].std())
    k = sets.members @ known
    k = np.where(k >= FEWEST_GENES, k, np.nan)
    return sets.members @ standardized / np.sqrt(k * (1 + TYPICAL_CORRELATION * (k - 1)))


def _place_of(gene: str, union: GeneUnion) -> int | None:
    """By the name that it has in a cohort, or else by any id or symbol of one human gene."""
    symbol, identifier = parse_name(gene)
    if (key := (symbol or identifier).casefold()) in union.place_of:
        return union.place_of[key]
    catalog = human_genes()
    meanings = [human] if (human := catalog.with_id(identifier)) else catalog.meanings(symbol)
    return union.place_of.get(meanings[0].symbol.casefold()) if len(meanings) == 1 else None
