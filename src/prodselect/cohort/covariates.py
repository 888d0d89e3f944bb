"""Covariates from the samples' metadata, which is all text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import CovariateSettings
from prodselect.core.errors import InputError, listed
from prodselect.fields.doubts import doubts_about
from prodselect.fields.field import Field, read_field
from prodselect.fields.kinds import FEW_LEVELS, Kind
from prodselect.regression.arraytypes import Floats
from prodselect.regression.covariates import encode_columns
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes

MANY_MISSING = 0.25  # of the samples, which the covariate then cannot adjust
_LABEL_NAME = re.compile(
    r"batch|plate(?!let)|lane|flow.?cell|site|cent(er|re)|hospital|(?<![a-z])(id|run|well|pair)\b"
    r"|(patient|donor|subject|individual|mouse|animal)s?(?![\W_]*[a-z]{3})",
    re.IGNORECASE,
)
_ORDERED_NAME = re.compile(
    r"(?<![a-z])(grad(e|ing)|stage|score|nhg|age|dose|time|count|node|ecog|ihc)s?(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Covariate:
    """One metadata field, read as the analysis and the figures both take it."""

    name: str
    labels: list[str]  # each in one spelling, whatever its letter case; "" where it is missing
    numbers: Floats | None  # None unless it is numeric; NaN where it is missing


def read_covariate(members: Sequence[Sample], name: str, is_categorical: bool) -> Covariate:
    return as_covariate(_field(members, name), is_categorical)


def _field(members: Sequence[Sample], name: str) -> Field:
    return read_field(name, [sample.value(name) for sample in members])


def as_covariate(field: Field, is_categorical: bool) -> Covariate:
    """Categories adjust for all that numbers would. So a field with words in it is a quantity only
    if it has too many values for categories, and they do not just count patients or batches."""
    numbers = sorted(set(field.number_of.values()))
    is_serial = numbers == list(range(1, len(numbers) + 1))
    if field.key or field.unit:
        is_named = _LABEL_NAME.search(f"{field.name} {field.key}")
        is_quantity = len(numbers) > 2 * FEW_LEVELS and not (is_serial or is_named)
    else:
        is_quantity = not field.strays or len(numbers) > FEW_LEVELS
    is_numeric = field.kind is Kind.NUMBERS and not is_categorical and is_quantity
    labels = [
        "" if is_numeric and cell in field.strays else text
        for text, cell in zip(field.spellings, field.cells, strict=True)
    ]
    spelling = {label.casefold(): label for label in reversed(labels)}
    values = np.array(field.numbers) if is_numeric else None
    return Covariate(field.name, [spelling[label.casefold()] for label in labels], values)


def covariate_columns(
    members: Sequence[Sample], settings: CovariateSettings, notes: Notes, is_lenient: bool = False
) -> dict[str, Floats]:
    """Check the covariates, and give each as columns of numbers with a row a sample."""
    columns = {}
    for name in settings.names:
        field, is_categorical = _field(members, name), name in settings.categorical
        covariate = as_covariate(field, is_categorical)
        try:
            _check(covariate, field, members, is_categorical, notes)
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
    if not _field(members, name).levels:
        noun = "covariate" if key == "covariates" else "field"
        genes = " To adjust for a gene, use adjust_for." * (key == "covariates")
        raise InputError(
            f"No sample of the cohort has the {noun} '{name}'. Correct {key}, or add "
            f"that column to the sample sheet.{genes} {describe_metadata(members)}"
        )


def _check(
    covariate: Covariate, field: Field, members: Sequence[Sample], declared: bool, notes: Notes
) -> None:
    name, labels, levels = covariate.name, covariate.labels, len(set(covariate.labels) - {""})
    subject = f"Covariate {name}"
    check_some_have(name, members)
    if covariate.numbers is not None:
        say, choice = notes.decide, "taken as numeric"
        if may_be_numbered_labels(name, covariate.numbers):
            say = notes.warn
            choice += f", which is wrong if its {levels} values are batches or classes"
        say(subject, choice, "its values are numbers", "categorical_covariates")
        notes.decisions += doubts_about(field, subject)
    elif levels > max(len(labels) // 2, 2):
        raise InputError(
            f"The covariate '{name}' has {levels} levels in {len(labels)} samples, which "
            f"would leave little to explain: {field.tally(most=4)}. Drop it or merge levels; if "
            "it is meant as a number, write it as one."
        )
    else:
        choice = f"taken as {levels} {'category' if levels == 1 else 'categories'}"
        if declared:
            notes.decide(subject, choice, "it is among the categorical_covariates")
        else:
            notes.decide(subject, choice, "its values are not plain numbers", "sample_sheet")
    if len(set(labels)) == 1:
        is_shadowed = any(f"metadata_{name}" in sample.fields for sample in members)
        hint = f"; the metadata's own column is named metadata_{name}" if is_shadowed else ""
        say = notes.warn if is_shadowed else notes.decide
        say(subject, "removes nothing", f"it never varies{hint}", "covariates")
    if absent := [sample.name for sample, label in zip(members, labels, strict=True) if not label]:
        say = notes.warn if len(absent) > MANY_MISSING * len(labels) else notes.decide
        choice = f"put {listed(absent)} in a group of their own"
        say(subject, choice, "they have no value for it", "sample_sheet")


def may_be_numbered_labels(name: str, numbers: Floats) -> bool:
    values = np.unique(numbers[~np.isnan(numbers)])
    is_suspect = _LABEL_NAME.search(name) or (
        values.size <= FEW_LEVELS and not _ORDERED_NAME.search(name)
    )
    return bool(is_suspect and values.size > 2 and not (values % 1).any())
