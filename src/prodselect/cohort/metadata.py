"""All samples of all datasets with their metadata, and which of them the rules let in."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from prodselect.cohort.rules import apply_rules
from prodselect.cohort.sample_kinds import mark_kinds
from prodselect.cohort.sample_table import describe_metadata
from prodselect.cohort.sheet import ParsedSheet, join_sheet
from prodselect.config.settings import MembershipSettings
from prodselect.core.errors import InputError, listed
from prodselect.sources.dataset import Datasets
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample, field_name
from prodselect.storage.notes import Notes

_ACCESSION = re.compile(r"GSM\d+", re.IGNORECASE)
_PLATFORM = re.compile(r"GPL[1-9]\d*")


def gather_samples(
    datasets: Datasets,
    sheet: ParsedSheet | None,
    settings: MembershipSettings,
    notes: Notes,
) -> list[Sample]:
    """Copy the datasets' samples, complete their metadata and apply the rules.

    The sample sheet overrules a dataset's `metadata`, which overrules what its file says.
    """
    samples = [
        replace(sample, fields=dict(sample.fields), array=sample.array and replace(sample.array))
        for dataset in datasets.values()
        for sample in dataset.samples
    ]
    for sample in samples:
        given = settings.metadata[sample.dataset]
        sample.fields.update({field_name(name): value for name, value in given.items() if value})
    _separate_repeated_names(samples, notes)
    _check_platforms(samples, notes)
    if sheet:
        join_sheet(samples, sheet, notes)
    _rename_fields(samples, settings.fields)
    mark_kinds(samples)
    apply_rules(samples, settings.include, settings.exclude, notes)
    _keep_repeats_once(samples)
    return samples


def stated_platform(members: Sequence[Sample], of_arrays: str) -> str:
    """The one platform that the samples name, if there is one."""
    stated = _platforms(members) or {of_arrays for sample in members if sample.array}
    return stated.pop() if len(stated) == 1 else ""


def _platforms(samples: Iterable[Sample]) -> set[str]:
    stated = {sample.value("platform_id").upper() for sample in samples if not sample.dropped}
    return set(filter(_PLATFORM.fullmatch, stated))


def _check_platforms(samples: Sequence[Sample], notes: Notes) -> None:
    if len(stated := _platforms(samples)) > 1 and len({s.dataset for s in samples}) > 1:
        choice = f"joined datasets on {listed(sorted(stated))} by the names of their rows"
        reason = "they are in one cohort; list all but one under replication to keep them apart"
        notes.warn("Platforms", choice, reason, "datasets")


def _rename_fields(samples: Sequence[Sample], names: Mapping[str, str]) -> None:
    """Give the samples their fields under the names that the config uses for all cohorts."""
    pairs = {field_name(new): field_name(old) for new, old in names.items()}
    for new, old in pairs.items():
        if not any(old in sample.fields for sample in samples):
            raise InputError(
                f"No sample has the field '{old}', which is to serve as {new}. Correct fields. "
                + describe_metadata(samples)
            )
    for sample in samples if pairs else ():
        fields = sample.fields | {new: sample.fields.get(old, "") for new, old in pairs.items()}
        sample.fields = {name: value for name, value in fields.items() if value}


def _keep_repeats_once(samples: Sequence[Sample]) -> None:
    first_with: dict[str, Sample] = {}
    for sample in sorted(samples, key=lambda sample: sample.missing_share):
        if not sample.dropped and _ACCESSION.fullmatch(sample.name):
            first = first_with.setdefault(sample.name.upper(), sample)
            if first is not sample:
                series = first.fields.get("series_id", first.dataset)
                sample.dropped = DropReason.of(
                    DropKind.SAME_ACCESSION, original=first.name, series=series
                )


def _separate_repeated_names(samples: Sequence[Sample], notes: Notes) -> None:
    """Names such as S1 recur by chance, so only the values can tell whether samples repeat."""
    seen: Counter[str] = Counter()
    renamed = []
    for sample in samples:
        if not sample.dropped and not _ACCESSION.fullmatch(sample.name):
            seen[sample.name] += 1
            if seen[sample.name] > 1:
                sample.name = f"{sample.dataset}:{sample.name}"
                renamed.append(sample.name)
    if renamed:
        notes.decide(
            "Sample names",
            f"treated {listed(renamed)} as samples of their own unless their values repeat",
            "an earlier dataset uses the same names, which are not GEO accessions",
            "cohort.exclude",
        )
