"""The genes' posterior inclusion probabilities, in some cohorts taken together."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prodselect.answer.evidence import Evidence
from prodselect.answer.scan import CohortScan
from prodselect.config.settings import AnswerSettings
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.credible_sets import find_credible_sets
from prodselect.regression.mixed.rotation import Rotation

# Of the stack. Beyond this, the genes of weakest combined z are left out of it.
MOST_CELLS, FEWEST_STACKED = 20_000_000, 2000


@dataclass(frozen=True)
class InclusionProbabilities:
    """The arrays have an entry for each gene of the union."""

    probabilities: Floats  # NaN if the settings skip the sampler
    find_sets: Callable[[], list[Indices]] = list  # the places of each credible set's genes
    chains_agree: bool = True
    h_index: int | None = None  # of the median draw, if there was one cohort

    @cached_property
    def credible_sets(self) -> Floats:
        """The number of each gene's, from 1; NaN if it is in none."""
        numbers = np.full(self.probabilities.size, np.nan)
        for number, places in enumerate(self.find_sets(), 1):
            numbers[places] = number
        return numbers


def inclusion_probabilities(evidence: Evidence, settings: AnswerSettings) -> InclusionProbabilities:
    """With one cohort, h is sampled too. With several, each is whitened with its likeliest h."""
    if not settings.probabilities:
        return InclusionProbabilities(np.full(len(evidence.union), np.nan))
    from prodselect.regression.mixed.sampler import LARGEST_GAP, sample_posterior  # needs numba

    probabilities, seed = np.zeros(len(evidence.union)), settings.seed
    usable = [scan for scan in evidence.scans if scan.is_homoscedastic.any()]
    if not usable:
        return InclusionProbabilities(probabilities)
    if len(usable) == 1:
        (scan,) = usable
        rotation, places = scan.rotation, evidence.union.places_in(scan.view.seen)
        posterior = sample_posterior(rotation, scan.view.row, seed, scan.is_homoscedastic)
    else:
        rotation, places = stack_scans(evidence.among(sorted(usable, key=_name)))
        posterior = sample_posterior(rotation, places.size, seed)
    columns = np.flatnonzero(posterior.probabilities > 0)
    probabilities[places[columns]] = posterior.probabilities[columns]

    def find_sets() -> list[Indices]:
        sets = find_credible_sets(posterior.probabilities, posterior.supports, rotation.coordinates)
        return [places[list(found.columns)] for found in sets]

    h_index = posterior.h_index if len(usable) == 1 else None
    return InclusionProbabilities(
        probabilities, find_sets, posterior.chain_gap <= LARGEST_GAP, h_index
    )


def stack_scans(evidence: Evidence) -> tuple[Rotation, Indices]:
    """The stack, with the target last, and the place in the union of each other column.

    Each cohort is scaled so that its target's noise has a variance of 1. A gene's effect, in
    standard deviations of the gene and the target, is taken to be the same in all.
    """
    from prodselect.regression.mixed.stack import Block, stack

    height = sum(len(scan.rotation.coordinates) for scan in evidence.scans)
    rows = np.array([evidence.rows_of(scan, scan.is_homoscedastic) for scan in evidence.scans])
    genes = np.flatnonzero(rows.max(axis=0) >= 0)
    kept, room = genes, max(MOST_CELLS // height, FEWEST_STACKED)
    if genes.size > room:
        kept = np.sort(genes[np.argsort(-np.abs(evidence.combined_z[genes]), kind="stable")[:room]])
    blocks = [
        Block(scan.rotation, scan.view.row, scan.h_index, np.append(scan_rows[kept], scan.view.row))
        for scan, scan_rows in zip(evidence.scans, rows, strict=True)
    ]
    return stack(blocks, genes.size), kept


def _name(scan: CohortScan) -> str:
    return scan.view.cohort.name
