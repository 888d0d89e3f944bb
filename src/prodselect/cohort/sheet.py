"""The sample sheet: read once, then joined to the samples of every dataset."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prodselect.config.settings import SheetSettings
from prodselect.errors import InputError, listed
from prodselect.notes import Notes
from prodselect.sources.samples import Sample, field_name
from prodselect.tables.names import match_samples


@dataclass(frozen=True)
class ParsedSheet:
    path: str
    rows: dict[str, dict[str, str]]  # by sample, the fields that have a value
    notes: Notes


def parse_sheet(settings: SheetSettings) -> ParsedSheet:
    from prodselect.tables.sheet import read_sample_sheet  # brings pandas along

    sheet = read_sample_sheet(Path(settings.path), settings.format)
    notes = Notes(sheet.decisions)
    notes.read_local(Path(settings.path))
    names = [field_name(name) for name in sheet.table.columns]
    rows = {
        sample: {name: cell for name, cell in zip(names, cells, strict=True) if cell}
        for sample, cells in zip(sheet.table.index, sheet.table.to_numpy(), strict=True)
    }
    return ParsedSheet(settings.path, rows, notes)


def join_sheet(samples: Sequence[Sample], sheet: ParsedSheet, notes: Notes) -> None:
    """Give each sample the fields of its row, and note whatever found no partner."""
    path = sheet.path
    notes.decisions += sheet.notes.decisions
    notes.inputs += sheet.notes.inputs
    match = match_samples((sample.name for sample in samples), sheet.rows)
    if not match.mapping:
        raise InputError(
            f"{path} names none of the samples. It has {listed(match.unmatched_sheet)}; the data "
            f"have {listed(match.unmatched_data)}. Make its sample column agree with the data."
        )
    borrowed = []
    for sample in samples:
        name, bare = sample.name, sample.name.removeprefix(f"{sample.dataset}:")
        if name not in match.mapping and bare in match.mapping:
            borrowed.append(name)
            name = bare
        if name in match.mapping:
            sample.fields.update(sheet.rows[match.mapping[name]])
    if borrowed:
        choice = f"gave {listed(borrowed)} the rows of their namesakes"
        notes.warn(path, choice, "it has no rows under these longer names", "sample_sheet")
    if loose := [f"{ours} to {theirs}" for ours, theirs in match.mapping.items() if ours != theirs]:
        notes.decide(path, f"matched {listed(loose, 3)}", "only their spelling differs")
    usable = {sample.name for sample in samples if not sample.dropped} - set(borrowed)
    if absent := [name for name in match.unmatched_data if name in usable]:
        notes.warn(path, f"gave no metadata to {listed(absent, 50)}", "it does not list them")
    if match.unmatched_sheet:
        unused = listed(match.unmatched_sheet, 50)
        notes.warn(path, f"ignored the rows for {unused}", "no dataset has those samples")
