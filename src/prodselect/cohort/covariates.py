"""Covariates from the samples' metadata, which is all text."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import CovariateSettings
from prodselect.core.errors import InputError, listed
from prodselect.regression.arraytypes import Floats
from prodselect.regression.covariates import encode_columns
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes
from prodselect.tables.vocabulary import without_missing

MOST_NUMBERED_LEVELS = 6
_BATCH_NAME = re.compile(r"batch|plate(?!let)|lane|flow.?cell|site|cent(er|re)|hospital", re.I)


@dataclass(frozen=True)
class Covariate:
    """One metadata field, read as the analysis and the figures both take it."""

    name: str
    labels: list[str]  # each in one spelling, whatever its letter case; "" where it is missing
    numbers: Floats | None  # None unless it is numeric; NaN where it is missing
    stray_words: Sequence[str] = ()  # that stood among the numbers, and count as missing


def read_covariate(members: Sequence[Sample], name: str, is_categorical: bool) -> Covariate:
    cells = [sample.value(name) for sample in members]
    cells, words = without_missing(cells), []  # GEO's fields are as they were submitted
    if not is_categorical:
        words = _stray_words(cells)
        cells = ["" if cell in words else cell for cell in cells]
    spelling = {cell.casefold(): cell for cell in reversed(cells)}
    is_numeric = not is_categorical and any(cells) and all(map(_is_number, filter(None, cells)))
    numbers = np.array([float(cell or "nan") for cell in cells]) if is_numeric else None
    return Covariate(name, [spelling[cell.casefold()] for cell in cells], numbers, words)


def _stray_words(cells: Sequence[str]) -> list[str]:
    """The words in a field that is mostly a quantity. Grades such as 1, 2 and 3a are labels."""
    numbers = list(filter(_is_number, cells))
    words = [cell for cell in cells if cell and not _is_number(cell)]
    is_quantity = len(numbers) > len(words) and len(set(numbers)) > MOST_NUMBERED_LEVELS
    return list(dict.fromkeys(words)) if is_quantity else []


def covariate_columns(
    members: Sequence[Sample], settings: CovariateSettings, notes: Notes, is_lenient: bool = False
) -> dict[str, Floats]:
    """Check the covariates, and give each as columns of numbers with a row a sample."""
    columns = {}
    for name in settings.names:
        covariate = read_covariate(members, name, name in settings.categorical)
        try:
            _check(covariate, members, name in settings.categorical, notes)
        except InputError as error:
            if not is_lenient:
                raise
            cause = str(error).partition(". ")[0]
            notes.warn(f"Covariate {name}", "left out", cause[0].lower() + cause[1:], "covariates")
            continue
        labels = np.array([label.casefold() for label in covariate.labels])
        values = labels if covariate.numbers is None else covariate.numbers
        columns[name] = encode_columns([values], len(members))
    return columns


def check_some_have(name: str, members: Sequence[Sample], key: str = "covariates") -> None:
    if not any(without_missing([sample.value(name) for sample in members])):
        noun = "covariate" if key == "covariates" else "field"
        raise InputError(
            f"No sample of the cohort has the {noun} '{name}'. Correct {key}, or add "
            f"that column to the sample sheet. {describe_metadata(members)}"
        )


def _check(covariate: Covariate, members: Sequence[Sample], declared: bool, notes: Notes) -> None:
    name, labels, levels = covariate.name, covariate.labels, len(set(covariate.labels))
    subject = f"Covariate {name}"
    check_some_have(name, members)
    if covariate.stray_words:
        choice = f"taken as numeric, with {listed(map(repr, covariate.stray_words))} as missing"
        notes.warn(subject, choice, "most of its values are numbers", "categorical_covariates")
    elif covariate.numbers is not None:
        say, choice = notes.decide, "taken as numeric"
        if _may_be_numbered_labels(name, covariate.numbers):
            say = notes.warn
            choice += f", which is wrong if its {levels} values are batches or classes"
        say(subject, choice, "all its values are numbers", "categorical_covariates")
    elif levels > max(len(labels) // 2, 2):
        text = next((label for label in labels if label and not _is_number(label)), labels[0])
        raise InputError(
            f"The covariate '{name}' has {levels} levels in {len(labels)} samples, which "
            f"would leave little to explain. Drop it or merge levels; if it is meant as a number, "
            f"correct values such as '{text}'."
        )
    else:
        choice = f"taken as {levels} {'category' if levels == 1 else 'categories'}"
        if declared:
            notes.decide(subject, choice, "it is among the categorical_covariates")
        else:
            notes.decide(subject, choice, "not all its values are numbers", "sample_sheet")
    if levels == 1:
        is_shadowed = any(f"metadata_{name}" in sample.fields for sample in members)
        hint = f"; the metadata's own column is named metadata_{name}" if is_shadowed else ""
        notes.warn(subject, "removes nothing", f"it never varies{hint}", "covariates")
    if absent := [sample.name for sample, label in zip(members, labels, strict=True) if not label]:
        choice = f"put {listed(absent)} in a group of their own"
        notes.warn(subject, choice, "they have no value for it", "sample_sheet")


def _may_be_numbered_labels(name: str, numbers: Floats) -> bool:
    values = np.unique(numbers[~np.isnan(numbers)])
    is_suspect = values.size <= MOST_NUMBERED_LEVELS or _BATCH_NAME.search(name)
    return bool(is_suspect and values.size > 2 and not (values % 1).any())


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text)) and "_" not in text
    except ValueError:
        return False
