"""The sample sheet: read once, then joined to the samples of every dataset."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prodselect.config.places import IN_MEMORY
from prodselect.config.settings import SheetSettings
from prodselect.core.errors import InputError, listed
from prodselect.geo.files import is_geo_file
from prodselect.sources.samples import Sample, field_name
from prodselect.storage.notes import Notes
from prodselect.tables.names import (
    SampleMatch,
    match_patients,
    match_samples,
    match_without_shared_words,
)

_PATIENTS = re.compile("patient|subject|donor|participant|individual|case")


@dataclass(frozen=True)
class ParsedSheet:
    settings: SheetSettings
    rows: dict[str, dict[str, str]]  # by sample, the fields that have a value
    notes: Notes
    id_name: str = "sample"


def parse_sheet(settings: SheetSettings, samples: Sequence[str] = ()) -> ParsedSheet:
    """Without `samples`, the column of ids is a guess, and a fault of that column is put off."""
    from prodselect.cohort.geo_sheet import read_geo_sheet  # these bring pandas along
    from prodselect.tables.sheet import IdColumnError, read_sample_sheet

    path, format = Path(settings.path), settings.format
    read = read_geo_sheet if is_geo_file(path) and not format.header_row else read_sample_sheet
    try:
        sheet = read(path, format, known_samples=samples)
    except IdColumnError:
        if samples:
            raise
        return ParsedSheet(settings, {}, Notes())
    notes = Notes(sheet.decisions)
    notes.read_local(path)
    names = [field_name(name) for name in sheet.table.columns]
    rows = {
        sample: {name: cell for name, cell in zip(names, cells, strict=True) if cell}
        for sample, cells in zip(sheet.table.index, sheet.table.to_numpy(), strict=True)
    }
    return ParsedSheet(settings, rows, notes, field_name(sheet.id_name))


def join_sheet(samples: Sequence[Sample], sheet: ParsedSheet, notes: Notes) -> None:
    """Give each sample the fields of its row, and note whatever found no match."""
    path, names = sheet.settings.path, [sample.name for sample in samples]
    if path != IN_MEMORY and not match_samples(names, sheet.rows).mapping:
        sheet = parse_sheet(sheet.settings, names)
    notes.decisions += sheet.notes.decisions
    notes.inputs += sheet.notes.inputs
    match, patients = match_sheet(samples, sheet, notes)
    if not match.mapping:
        raise InputError(
            f"{path} names none of the samples. It has {listed(match.unmatched_sheet)}; the data "
            f"have {listed(match.unmatched_data)}. Make its sample column agree with the data, "
            "or set sample_sheet_format.id_column to a column that does. If it has a column for "
            "each sample, set sample_sheet_format.samples_in to columns."
        )
    borrowed = []
    for sample in samples:
        name, bare = sample.name, sample.name.removeprefix(f"{sample.dataset}:")
        if name not in match.mapping and bare in match.mapping:
            borrowed.append(name)
            name = bare
        if name in match.mapping:
            sample.fields.update(sheet.rows[match.mapping[name]])
        if name in patients:
            sample.fields.setdefault(sheet.id_name, patients[name])
    if borrowed:
        choice = f"gave {listed(borrowed)} the rows of their namesakes"
        notes.warn(path, choice, "it has no rows under these longer names", "sample_sheet")
    usable = {sample.name for sample in samples if not sample.dropped} - set(borrowed)
    if absent := [name for name in match.unmatched_data if name in usable]:
        notes.warn(path, f"gave no metadata to {listed(absent, 50)}", "it does not list them")
    if match.unmatched_sheet:
        unused = listed(match.unmatched_sheet, 50)
        notes.decide(path, f"ignored the rows for {unused}", "no dataset has those samples")


def match_sheet(
    samples: Sequence[Sample], sheet: ParsedSheet, notes: Notes
) -> tuple[SampleMatch, dict[str, str]]:
    """The match, and those of its pairs in which the row is that of the sample's patient."""
    names = [sample.name for sample in samples]
    match = match_samples(names, sheet.rows)
    pairs, setting = dict(match.mapping), "sample_sheet_format.id_column"
    if loose := [f"{ours} to {theirs}" for ours, theirs in pairs.items() if ours != theirs]:
        notes.decide(
            sheet.settings.path, f"matched {listed(loose, 3)}", "only their spelling differs"
        )
    lists_patients = bool(_PATIENTS.search(sheet.id_name))
    patients = match_patients((n for n in names if n not in pairs), sheet.rows, lists_patients)
    if patients:
        shown = listed((f"{ours} to {theirs}" for ours, theirs in patients.items()), 3)
        notes.decide(
            sheet.settings.path, f"matched {shown}", "each name starts with that id", setting
        )
    pairs |= patients
    for dataset in dict.fromkeys(sample.dataset for sample in samples):
        own = [sample.name for sample in samples if sample.dataset == dataset]
        if pairs.keys().isdisjoint(own):
            free = sorted(sheet.rows.keys() - pairs.values())
            if found := match_without_shared_words(own, free):
                shown = listed((f"{ours} to {theirs}" for ours, theirs in found.items()), 3)
                reason = "all the names share their other words"
                notes.decide(sheet.settings.path, f"matched {shown}", reason, setting)
                pairs |= found
    used = set(pairs.values())
    unmatched = [n for n in names if n not in pairs], [row for row in sheet.rows if row not in used]
    return SampleMatch(pairs, *unmatched), patients
