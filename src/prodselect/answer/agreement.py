"""Whether a cohort's own findings hold in the others, over many targets that nobody asked for."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import passing, zero_for_nan
from prodselect.answer.scan import BLOCK, CohortScan
from prodselect.answer.union import GeneUnion
from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import AnswerSettings
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.large_arrays import releasing_pages
from prodselect.targets.view import FEWEST_SAMPLES, TargetView

TARGETS = 200
MOST_FROM_A_TARGET = 10  # partners, so that one large module cannot decide
FEWEST_TESTS = 20
LEAST_CONCORDANCE = 0.75  # of signs, between sound cohorts of one tissue; chance gives half


@dataclass(frozen=True)
class Agreement:
    tested: int  # partners of its own that another cohort measures
    kept: int  # those that have the same sign in the other cohorts together

    @property
    def share(self) -> float:
        return self.kept / self.tested if self.tested >= FEWEST_TESTS else math.nan

    @property
    def is_poor(self) -> bool:
        return bool(
            self.tested >= FEWEST_TESTS and bdtr(self.kept, self.tested, LEAST_CONCORDANCE) < 0.05
        )


class Tally(NamedTuple):
    """What some parts say of the drawn targets. Several jobs can each tally a few parts."""

    sums: Floats  # by target and gene, of the parts' weighted z
    counts: np.ndarray  # of the parts that add to each sum
    found: Floats  # a row for each partner: its part, its target, its gene and its weighted z

    def joined(self, other: "Tally") -> "Tally":
        found = np.vstack([self.found, other.found])
        return Tally(self.sums + other.sums, self.counts + other.counts, found)


def measure_agreement(
    parts: Sequence[Cohort], union: GeneUnion, settings: AnswerSettings
) -> list[Agreement]:
    return agreement_of(tally(parts, range(len(parts)), union, settings), len(parts))


def tally(
    parts: Sequence[Cohort], numbers: Iterable[int], union: GeneUnion, settings: AnswerSettings
) -> Tally:
    rows = np.full((len(parts), len(union)), -1)
    for row, part in zip(rows, parts, strict=True):
        if len(part.matrix.samples) >= FEWEST_SAMPLES:
            row[union.places_in(part)] = np.arange(len(part.matrix.genes))
    keys, is_shared = list(union.place_of), np.sum(rows >= 0, axis=0) > 1
    drawn = sorted(np.flatnonzero(is_shared), key=lambda at: _draw_order(keys[at]))[:TARGETS]
    are_near = [union.neighbours_at(int(place)) for place in drawn]
    sums, found = np.zeros((len(drawn), len(union))), []
    counts = np.zeros(sums.shape, np.int16)
    for number in releasing_pages(numbers):
        targets = np.flatnonzero(rows[number, drawn] >= 0)
        scans = _scans(parts[number], rows[number, drawn][targets], settings.ranks)
        for target, scan in zip(targets, scans, strict=True):
            (z,) = Evidence(union, [scan], settings.fdr, None).z
            is_known, weighted = ~np.isnan(z), z * scan.view.size**0.5
            sums[target] += zero_for_nan(weighted)
            counts[target] += is_known
            genes = passing(np.where(are_near[target], np.nan, z), settings.fdr)
            genes = genes[is_shared[genes]]
            genes = genes[np.argsort(-np.abs(z[genes]))[:MOST_FROM_A_TARGET]]
            found += [(number, target, gene, weighted[gene]) for gene in genes]
    return Tally(sums, counts, np.array(found, float).reshape(-1, 4))


def _scans(part: Cohort, rows: Indices, ranks: bool) -> Iterator[CohortScan]:
    for start in range(0, rows.size, BLOCK):
        views = [TargetView.of_row(part, row) for row in rows[start : start + BLOCK]]
        yield from CohortScan.of_block(views, ranks)


def agreement_of(total: Tally, parts: int) -> list[Agreement]:
    """The tally must cover every part once."""
    (numbers, *cells), weighted = total.found[:, :3].T.astype(int), total.found[:, 3]
    is_tested = total.counts[*cells] > 1
    is_kept = is_tested & (weighted * (total.sums[*cells] - weighted) > 0)
    tested, kept = (
        np.bincount(numbers[mask], minlength=parts).tolist() for mask in (is_tested, is_kept)
    )
    return list(map(Agreement, tested, kept))


def _draw_order(key: str) -> bytes:
    """The same genes are drawn whatever the seed, and whichever other cohorts there are."""
    return hashlib.sha256(key.encode(errors="replace")).digest()
