"""Scanning a compendium's series as cohorts of their own."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prodselect.cohort.cohort import Cohort
from prodselect.cohort.covariates import read_covariate
from prodselect.cohort.nearest_neighbours import evenly_spaced, find_nearest_neighbours, profiles
from prodselect.core.errors import InputError, listed
from prodselect.core.wording import count_of
from prodselect.regression.arraytypes import Indices
from prodselect.storage.notes import Notes

FEWEST_ALONE = 30  # samples; the mixed model learns too little of the patterns in fewer
Repeated = dict[str, list[int]]  # the positions of repeated samples, by a digest of their cohort


def split_cohort(
    cohort: Cohort, field: str, is_only: bool, notes: Notes, repeated: Repeated
) -> list[Cohort]:
    """One for each value of `field`, and one for all the rare values, each with its own mean.

    The cohort's `repeated` samples are searched for, and added there, unless they are known.
    """
    labels = read_covariate(cohort.members, field, True).labels
    subject = f"Cohort {cohort.name}"
    if not any(labels):
        notes.decide(subject, "scanned it whole", f"none of its samples has {field}", "split_by")
        return [cohort]
    pairs = [
        f"{label} {sample.dataset}" for label, sample in zip(labels, cohort.members, strict=True)
    ]
    strata = np.unique(pairs, return_inverse=True)[1]
    cohort = replace(cohort, design=replace(cohort.design, strata=strata))
    assigned = _assigned_parts(labels, cohort.design.groups)
    if (moved := np.sum(assigned != np.array(labels))) > len(labels) / 10:
        raise InputError(
            f"In {cohort.label}, one patient's samples often differ in '{field}', so its values "
            "are no separate cohorts. Name it under covariates or compare_by instead."
        )
    if moved:
        choice = f"scanned {count_of(moved, 'sample')} with another {field}"
        notes.decide(subject, choice, "their patient's first sample is there", "split_by")
    if (key := _digest(cohort)) not in repeated:
        repeated[key] = _find_repeated(cohort, assigned, strata)
    if left_out := [cohort.matrix.samples[at] for at in repeated[key]]:
        reason = "each has a close match in another part"
        notes.warn(subject, f"did not scan {listed(left_out)}", reason, "split_by")
    is_kept = np.isin(np.arange(assigned.size), repeated[key], invert=True)
    sizes = Counter(assigned[is_kept].tolist())
    names = np.array(
        [value if value and sizes[value] >= FEWEST_ALONE else "" for value in assigned]
    )
    if rare := [value or "no value" for value in sizes if value not in names or not value]:
        choice = f"scanned {count_of(np.sum(is_kept & (names == '')), 'sample')} together"
        reason = f"{listed(rare)} of {field} had fewer than {FEWEST_ALONE} each, or no value"
        notes.decide(subject, choice, reason, "split_by")
    parts, order = [], sorted(set(names[is_kept].tolist()), key=lambda name: (not name, name))
    pieces = cohort.split([np.flatnonzero(is_kept & (names == name)) for name in order])
    for name, part in zip(order, pieces, strict=True):
        ending = name or f"other {field}" + " (pooled)" * (f"other {field}" in names)
        start, label = ("", "") if is_only else (f"{cohort.name}: ", f"{cohort.label}: ")
        parts.append(replace(part, name=start + ending, label=label + ending))
    return parts


def _assigned_parts(labels: Sequence[str], groups: Indices | None) -> np.ndarray:
    """One patient's samples stay with the first of them, so that they cannot confirm each other."""
    if groups is None:
        return np.array(labels)
    _, firsts, group_of = np.unique(groups, return_index=True, return_inverse=True)
    return np.array(labels)[firsts[group_of]]


def _digest(cohort: Cohort) -> str:
    """`where` changes which samples are compared."""
    return hashlib.sha256(ascii((cohort.name, cohort.matrix.samples)).encode()).hexdigest()


def _find_repeated(cohort: Cohort, assigned: np.ndarray, strata: Indices) -> list[int]:
    """The later of two samples, in different parts, that seem to be of one tumour."""
    compared = cohort.matrix.columns_at(evenly_spaced(len(cohort.matrix.genes)))
    nearest = find_nearest_neighbours(profiles(compared, strata))
    is_close = nearest.are_significant(assigned.size**2) & (nearest.closeness > 1)
    return np.flatnonzero(is_close & (assigned > assigned[nearest.positions])).tolist()
