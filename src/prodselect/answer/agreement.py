"""Whether a cohort's own findings hold in the others, over many targets that nobody asked for."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import combine, passing
from prodselect.answer.scan import CohortScan
from prodselect.answer.union import GeneUnion
from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import AnswerSettings
from prodselect.targets.view import FEWEST_SAMPLES, TargetView

TARGETS = 200
MOST_FROM_A_TARGET = 10  # partners, so that one large module cannot decide
FEWEST_TESTS = 20
SOUND = 0.75  # sound cohorts of one tissue keep at least this share of signs; chance keeps half


@dataclass(frozen=True)
class Agreement:
    tested: int  # partners of its own that another cohort measures
    kept: int  # those that have the same sign in the other cohorts together

    @property
    def share(self) -> float:
        return self.kept / self.tested if self.tested >= FEWEST_TESTS else math.nan

    @property
    def is_poor(self) -> bool:
        return bool(self.tested >= FEWEST_TESTS and bdtr(self.kept, self.tested, SOUND) < 0.05)


def measure_agreement(
    parts: Sequence[Cohort], union: GeneUnion, settings: AnswerSettings
) -> list[Agreement]:
    counts = np.zeros((len(parts), 2), int)
    rows = np.full((len(parts), len(union)), -1)
    for own, part in zip(rows, parts, strict=True):
        if len(part.matrix.samples) >= FEWEST_SAMPLES:
            own[union.places_in(part)] = np.arange(len(part.matrix.genes))
    keys, is_shared = list(union.place_of), np.sum(rows >= 0, axis=0) > 1
    shared = sorted(np.flatnonzero(is_shared), key=lambda at: _lot(keys[at]))
    for place in shared[:TARGETS]:
        having = np.flatnonzero(rows[:, place] >= 0).tolist()
        views = (TargetView.of_row(parts[at], rows[at, place]) for at in having)
        scans = [CohortScan.of(view, settings.ranks) for view in views]
        evidence = Evidence(union, scans, settings.fdr, union.entries[place].human)
        for number, own in enumerate(np.where(evidence.is_neighbour, np.nan, evidence.z)):
            found = passing(own, settings.fdr)
            found = found[is_shared[found]]
            found = found[np.argsort(-np.abs(own[found]))[:MOST_FROM_A_TARGET]]
            rest = np.delete(evidence.z[:, found], number, axis=0)
            products = own[found] * combine(rest, np.delete(evidence.sizes, number))
            counts[having[number]] += np.sum(~np.isnan(products)), np.sum(products > 0)
    return [Agreement(*own) for own in counts.tolist()]


def _lot(key: str) -> bytes:
    """The same genes are drawn whatever the seed, and whichever other cohorts there are."""
    return hashlib.sha256(key.encode(errors="replace")).digest()
