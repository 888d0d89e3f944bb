"""Samples that are not independent: the groups that the user declares, and signs of others."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.cohort.covariates import read_covariate
from prodselect.cohort.nearest_neighbours import NearestNeighbours
from prodselect.regression.arraytypes import Indices
from prodselect.sources.samples import Sample

FEWEST_DATASET_SAMPLES = 5
FEWEST_REPEATS, LEAST_SHARE = 4, 0.1  # fewer repeated samples do little harm
_PERSON = re.compile(
    r"(.*\W|.*_)?(patient|subject|donor|individual|participant|person|case|mouse|animal|pt)"
    r"[\W_]*(id|identifier|no|nr|number|code|barcode|name|submitter.id)?\.?"
)
_TCGA_PATIENT = re.compile(r"TCGA[-._](\w\w)[-._]([A-Z0-9]{4})", re.IGNORECASE)


@dataclass(frozen=True)
class Repeats:
    """Signs that some samples come from the same patient."""

    evidence: str  # a clause, to follow "because"
    field: str  # the metadata field that says whose each sample is; empty if none does
    key: str  # the setting that names such a field for this cohort

    @property
    def setting(self) -> str:
        return f"{self.key} to {self.field}" if self.field else self.key

    def warning(self, cohort: str) -> str:
        remedy = (
            f"Set {self.setting}."
            if self.field
            else f"Add a patient column to the sample sheet, and name it under {self.key}."
        )
        return (
            f"Some samples of {cohort} seem to come from the same patient: {self.evidence}. Until "
            f"they are kept together, false genes can pass and results look too sure. {remedy}"
        )


def groups_of(members: Sequence[Sample], field: str | None) -> Indices | None:
    """Number the samples by their value in `field`. One without a value is a group of its own."""
    if not field:
        return None
    labels, numbers = read_covariate(members, field, True).labels, dict[str | int, int]()
    keys = (label or position for position, label in enumerate(labels))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def strata_of(members: Sequence[Sample]) -> Indices:
    """Number the samples by dataset. Datasets too small to be ranked alone share a number."""
    sizes = Counter(sample.dataset for sample in members)
    names = [s.dataset if sizes[s.dataset] >= FEWEST_DATASET_SAMPLES else "" for s in members]
    return np.unique(names, return_inverse=True)[1]


def tcga_patient(name: str) -> str:
    """The patient within a TCGA barcode; empty for any other name."""
    found = _TCGA_PATIENT.match(name)
    return "-".join(found.groups()).upper() if found else ""


def find_repeats(
    members: Sequence[Sample], neighbours: NearestNeighbours, groups: Indices | None, key: str
) -> tuple[Repeats | None, Indices]:
    """Look in the values and the metadata for repeats that `groups` does not keep together.

    Returns the signs of them if they are many, and groups that keep even a few together.
    """
    n = len(members)
    groups = np.arange(n) if groups is None else groups
    fewest = max(FEWEST_REPEATS, LEAST_SHARE * n)
    names = dict.fromkeys(name for sample in members for name in sample.fields)
    is_close = (neighbours.closeness > 1) | neighbours.are_mutual()
    close = np.flatnonzero(is_close & (groups != groups[neighbours.positions]))
    named = {
        name: read_covariate(members, name, True).labels
        for name in filter(_PERSON.fullmatch, names)
    }
    # A column "case" that says yes or no names nobody.
    named = {name: labels for name, labels in named.items() if len(set(labels)) > max(3, n / 20)}
    named[""] = [tcga_patient(sample.name) for sample in members]
    if close.size >= fewest:
        evidence = f"{close.size:,} of the {n:,} samples each have a close match among the others"
        field = _field_shared_by(members, list(names), close, neighbours.positions)
        labels = [*named.values(), read_covariate(members, field, True).labels]
        return Repeats(evidence, field, key), _joined(
            groups, labels, (close, neighbours.positions[close])
        )
    patients = _joined(groups, list(named.values()))
    for name, persons in named.items():
        if (count := _split(persons, groups)) >= fewest:
            what = f"samples share their {name}" if name else "barcodes share their patient"
            return Repeats(f"{count:,} of the {n:,} {what} with another", name, key), patients
    return None, patients


def _joined(
    groups: Indices, fields: Sequence[Sequence[str]], *pairs: tuple[Indices, Indices]
) -> Indices:
    """Groups that hold together the samples of a group, of a label in any field, and of a pair."""
    everyone, links = np.arange(groups.size), list(pairs)
    for keys in (
        groups.tolist(),
        *([label or at for at, label in enumerate(labels)] for labels in fields),
    ):
        first: dict[object, int] = {}
        links.append(
            (everyone, np.array([first.setdefault(key, at) for at, key in enumerate(keys)]))
        )
    ours, theirs = np.hstack(links)
    if (ours == theirs).all():  # the usual case, which can spare a slow import
        return everyone
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(ours.size), (ours, theirs)), (groups.size,) * 2)
    return connected_components(graph, directed=False)[1]


def _split(labels: Sequence[str], groups: Indices) -> int:
    """How many samples have a label that also occurs in another group."""
    spread = Counter(label for label, _ in set(zip(labels, groups.tolist(), strict=True)))
    return sum(spread[label] > 1 for label in labels if label)


def _field_shared_by(
    members: Sequence[Sample], names: Sequence[str], close: Indices, neighbour_of: Indices
) -> str:
    """The field with the most values, of those in which nearly all close pairs agree."""
    best, most = "", close.size // 10
    for name in names:
        values = [sample.value(name).casefold() for sample in members]
        agree = sum(bool(values[at]) and values[at] == values[neighbour_of[at]] for at in close)
        # Copies agree in age and stage too, but most who share those are no copies.
        sharing = _split(values, np.arange(len(values)))
        is_telling = 2 * agree >= sharing or _PERSON.fullmatch(name)
        if is_telling and agree >= 0.9 * close.size and len(set(values)) > max(most, 3):
            best, most = name, len(set(values))
    return best
