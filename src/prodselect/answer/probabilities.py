"""Which genes are needed to explain the target, in some cohorts taken together."""

from dataclasses import dataclass

import numpy as np

from prodselect.answer.evidence import Evidence
from prodselect.answer.scan import CohortScan
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.credible_sets import find_credible_sets
from prodselect.regression.mixed.rotation import Rotation
from prodselect.regression.mixed.sampler import LARGEST_GAP, Posterior, sample_posterior
from prodselect.regression.mixed.stack import stack

# Of the stack. Beyond this, the genes of weakest combined z are left out of it.
MOST_CELLS, FEWEST_STACKED = 20_000_000, 2000


@dataclass(frozen=True)
class Needed:
    """The arrays have an entry for each gene of the union."""

    probabilities: Floats
    credible_sets: Floats  # the number of each gene's, from 1; NaN if it is in none
    chains_agree: bool = True
    h_index: int | None = None  # of the median draw, if there was one cohort


def find_needed(evidence: Evidence, seed: int) -> Needed:
    """With one cohort, h is sampled too. With several, each is whitened with its likeliest h."""
    size = len(evidence.union)
    probabilities, numbers = np.zeros(size), np.full(size, np.nan)
    usable = [own for own in evidence.scans if own.is_sound.any()]
    if not usable:
        return Needed(probabilities, numbers)
    if len(usable) == 1:
        rotation, places = usable[0].rotation, evidence.union.places_in(usable[0].view.seen)
        posterior = sample_posterior(rotation, usable[0].view.row, seed, usable[0].is_sound)
    else:
        rotation, places = stack_scans(evidence.among(sorted(usable, key=_name)))
        posterior = sample_posterior(rotation, places.size, seed)
    _fill(probabilities, numbers, posterior, rotation, places)
    h_index = posterior.h_index if len(usable) == 1 else None
    return Needed(probabilities, numbers, posterior.chain_gap <= LARGEST_GAP, h_index)


def stack_scans(evidence: Evidence) -> tuple[Rotation, Indices]:
    """The stack, with the target last, and the place in the union of each other column.

    Each cohort is scaled so that its target's noise has a variance of 1. A gene's effect, in
    standard deviations of the gene and the target, is taken to be the same in all.
    """
    height = sum(len(own.rotation.coordinates) for own in evidence.scans)
    is_sound = evidence.spread(lambda own: own.is_sound) == 1
    genes = np.flatnonzero(is_sound.any(axis=0))
    order = np.argsort(-np.abs(evidence.combined_z[genes]), kind="stable")
    kept = np.sort(genes[order[: max(MOST_CELLS // height, FEWEST_STACKED)]])
    column_of = np.full(len(evidence.union), -1)
    column_of[kept] = np.arange(kept.size)

    def block(own: CohortScan) -> tuple[Floats, Indices]:
        rows, columns = own.view.candidate_rows, column_of[evidence.places(own)]
        is_used = own.is_sound[rows] & (columns >= 0)
        whitened = own.whitened(own.rotation.coordinates[:, np.append(rows[is_used], own.view.row)])
        whitened *= np.sqrt(own.rotation.m / (whitened[:, -1] @ whitened[:, -1]))
        return whitened, np.append(columns[is_used], kept.size)

    m = sum(own.rotation.m for own in evidence.scans)
    return stack(map(block, evidence.scans), (height, kept.size + 1), m, genes.size), kept


def _fill(
    probabilities: Floats,
    numbers: Floats,
    posterior: Posterior,
    rotation: Rotation,
    places: Indices,
) -> None:
    columns = np.flatnonzero(posterior.probabilities)
    probabilities[places[columns]] = posterior.probabilities[columns]
    sets = find_credible_sets(posterior.probabilities, posterior.supports, rotation.coordinates)
    for number, found in enumerate(sets, 1):
        numbers[places[list(found.columns)]] = number


def _name(scan: CohortScan) -> str:
    return scan.view.cohort.name
