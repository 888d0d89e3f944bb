"""All samples of all datasets with their metadata, and which of them the rules let in."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prodselect.cohort.datasets import SAMPLES
from prodselect.cohort.rules import apply_rules
from prodselect.cohort.samples import Sample, field_name, read_samples
from prodselect.config.table_format import TableFormat
from prodselect.errors import InputError, listed
from prodselect.notes import Notes
from prodselect.tables.names import match_samples

if TYPE_CHECKING:
    from prodselect.tables.sheet import SampleSheet

_ACCESSION = re.compile(r"GSM\d+", re.IGNORECASE)


def build_roster(
    datasets: Sequence[str], sheet: str | None, settings: Mapping[str, Any], notes: Notes
) -> list[Sample]:
    """The sample sheet overrules a dataset's `metadata`, which overrules what its file says."""
    samples = [sample for folder in datasets for sample in read_samples(Path(folder, SAMPLES))]
    for sample in samples:
        given = settings["metadata"][sample.dataset]
        sample.fields.update({field_name(name): value for name, value in given.items() if value})
    _separate_namesakes(samples, notes)
    if sheet:
        _add_sheet(samples, Path(sheet), settings["sample_sheet_format"], notes)
    apply_rules(samples, settings["include"], settings["exclude"], notes)
    _keep_repeats_once(samples)
    return samples


def sheet_ids(paths: Sequence[str], overrides: Mapping[str, Any]) -> list[str]:
    """The samples that the sheet names, if there is a sheet."""
    return [name for path in paths for name in _read_sheet(Path(path), overrides).table.index]


def _read_sheet(path: Path, overrides: Mapping[str, Any]) -> "SampleSheet":
    from prodselect.tables.sheet import read_sample_sheet  # brings pandas along

    return read_sample_sheet(path, TableFormat.from_mapping(overrides, "sample_sheet_format"))


def _add_sheet(
    samples: Sequence[Sample], path: Path, overrides: Mapping[str, Any], notes: Notes
) -> None:
    sheet = _read_sheet(path, overrides)
    notes.decisions += sheet.decisions
    notes.read_local(path)
    match = match_samples((sample.name for sample in samples), sheet.table.index)
    if not match.mapping:
        raise InputError(
            f"{path} names none of the samples. It has {listed(match.unmatched_sheet)}; the data "
            f"have {listed(match.unmatched_data)}. Make its sample column agree with the data."
        )
    names = [field_name(name) for name in sheet.table.columns]
    rows = dict(zip(sheet.table.index, sheet.table.to_numpy(), strict=True))
    borrowed = []
    for sample in samples:
        name, bare = sample.name, sample.name.removeprefix(f"{sample.dataset}:")
        if name not in match.mapping and bare in match.mapping:
            borrowed.append(name)
            name = bare
        if name in match.mapping:
            cells = zip(names, rows[match.mapping[name]], strict=True)
            sample.fields.update({field: cell for field, cell in cells if cell})
    if borrowed:
        choice = f"gave {listed(borrowed)} the rows of their namesakes"
        notes.warn(str(path), choice, "it has no rows under these longer names", "sample_sheet")
    if loose := [f"{ours} to {theirs}" for ours, theirs in match.mapping.items() if ours != theirs]:
        notes.decide(str(path), f"matched {listed(loose, 3)}", "only their spelling differs")
    usable = {sample.name for sample in samples if not sample.dropped} - set(borrowed)
    if absent := [name for name in match.unmatched_data if name in usable]:
        notes.warn(str(path), f"gave no metadata to {listed(absent, 50)}", "it does not list them")
    if match.unmatched_sheet:
        unused = listed(match.unmatched_sheet, 50)
        notes.warn(str(path), f"ignored the rows for {unused}", "no dataset has those samples")


def _keep_repeats_once(samples: Sequence[Sample]) -> None:
    first_with: dict[str, Sample] = {}
    for sample in sorted(samples, key=lambda sample: sample.missing_share):
        if not sample.dropped and _ACCESSION.fullmatch(sample.name):
            first = first_with.setdefault(sample.name.upper(), sample)
            if first is not sample:
                where = first.fields.get("series_id", first.dataset)
                sample.dropped = f"a duplicate: the same accession as {first.name} in {where}"


def _separate_namesakes(samples: Sequence[Sample], notes: Notes) -> None:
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
        notes.warn(
            "Sample names",
            f"treated {listed(renamed)} as samples of their own unless their values repeat",
            "an earlier dataset uses the same names, which are not GEO accessions",
            "cohort.exclude",
        )
