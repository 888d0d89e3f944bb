"""Include and exclude rules over the samples' metadata."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import Rules
from prodselect.core.errors import InputError
from prodselect.core.wording import shortened
from prodselect.geo.fields import describes_the_study
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample
from prodselect.storage.notes import Notes

_ALWAYS_THERE = {"any", "own", "sample", "dataset"}


class _Rule:
    """`fields` is a field, `any`, `own`, or several of them joined by |."""

    def __init__(self, fields: str, pattern: str) -> None:
        self.text = f"{fields}: {shortened(pattern, 40)}"
        self.fields = [name.strip().lower() for name in fields.split("|")]
        self._search: Callable[[str], object] = lru_cache(4096)(re.compile(pattern, re.I).search)

    def first_match(self, sample: Sample) -> str | None:
        """The matching field and its value, to show to the user."""
        for name, text in self._texts(sample):
            if self._search(text):
                return _shown(name, sample.value(name))
        return None

    def mismatch(self, sample: Sample) -> str:
        name, *others = self.fields
        if others or name in ("any", "own"):
            return "no field matches"
        return _shown(name, sample.value(name)) if sample.value(name) else f"it has no {name}"

    def _texts(self, sample: Sample) -> Iterator[tuple[str, str]]:
        for wanted in self.fields:
            if wanted == "any":
                yield from sample.fields.items()
            elif wanted == "own":
                for name, value in sample.fields.items():
                    if not describes_the_study(name):
                        yield name, f"{name}: {value}"
            else:
                yield wanted, sample.value(wanted)


def apply_rules(samples: Sequence[Sample], include: Rules, exclude: Rules, notes: Notes) -> None:
    """Drop each sample that misses an include rule or matches an exclude rule."""
    required, forbidden = (
        [_Rule(fields, pattern) for fields, patterns in rules.items() for pattern in patterns]
        for rules in (include, exclude)
    )
    known = _ALWAYS_THERE.union(*(sample.fields for sample in samples))
    for rule in required:
        if known.isdisjoint(rule.fields):
            raise InputError(
                f"No sample has the field that cohort.include asks about in '{rule.text}'. "
                f"Correct the rule, or add the field. {describe_metadata(samples)}"
            )
    for rule in forbidden:
        if known.isdisjoint(rule.fields):
            notes.warn(
                f"The rule '{rule.text}'",
                "drops nothing",
                "no sample has that field",
                "cohort.exclude",
            )
    for sample in samples:
        sample.dropped = sample.dropped or next(_objections(sample, required, forbidden), None)


def _objections(
    sample: Sample, required: list[_Rule], forbidden: list[_Rule]
) -> Iterator[DropReason]:
    for rule in required:
        if rule.first_match(sample) is None:
            yield DropReason.of(
                DropKind.MISSES_RULE, rule=rule.text, evidence=rule.mismatch(sample)
            )
    for rule in forbidden:
        if match := rule.first_match(sample):
            yield DropReason.of(DropKind.MATCHES_RULE, rule=rule.text, evidence=match)


def _shown(name: str, value: str) -> str:
    return f"{name} is '{shortened(value, 80)}'"
