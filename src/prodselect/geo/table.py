"""What reading a GEO record gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from prodselect.core.decisions import Decision
from prodselect.geo.errors import CorruptError, MissingError, OtherPlatformError
from prodselect.geo.metadata import Fields, cel_names, metadata_frame
from prodselect.storage.input_files import InputFile

MAX_VALUES = 200_000_000
MISSING_VALUES = ("", "null", "NULL", "Null", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan")


@dataclass
class GeoTable:
    """The samples of one record on one platform.

    `metadata` has a row for each of them, and `values` (probe sets x samples, as deposited) a
    column for each that has any; it is None if none has, or if values were not asked for.
    `skipped` explains the samples that lack values and those of other platforms.
    """

    values: pd.DataFrame | None
    metadata: pd.DataFrame
    cel_files: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    decisions: list[Decision] = field(default_factory=list)
    sources: list[InputFile] = field(default_factory=list)
    series_tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def check_value_count(count: int, name: str) -> None:
    if count > MAX_VALUES:
        raise CorruptError(
            f"{name} holds more than {MAX_VALUES:,} values, the limit for one record. "
            "Use its sub-series or its CEL files."
        )


def platform_of(sample: Fields) -> str:
    return next(iter(sample.get("platform_id", [])), "").upper()


def describe_samples(
    name: str, series: Fields, samples: dict[str, Fields], platform: str | None
) -> GeoTable:
    """The table, still without values, of those `samples` that are on `platform`."""
    if not samples:
        raise MissingError(f"{name} holds no samples. Use the file of a series, sample or dataset.")
    platforms = {sample: platform_of(fields) for sample, fields in samples.items()}
    found = sorted(set(platforms.values()) - {""})
    if platform is None and len(found) > 1:
        raise MissingError(f"{name} mixes the platforms {', '.join(found)}. Set platform to one.")
    skipped = {
        sample: f"on platform {stated}, not {platform}"
        for sample, stated in platforms.items()
        if platform and stated not in (platform, "")
    }
    kept = {sample: fields for sample, fields in samples.items() if sample not in skipped}
    if not kept:
        raise OtherPlatformError(
            f"{name} has no samples on {platform}, only on {', '.join(found)}. "
            "Check the accession, or set platform."
        )
    for sample in " ".join(series.get("sample_id", [])).split():
        if sample not in samples:
            several = len(series.get("platform_id", [])) > 1
            skipped[sample] = "on another platform" if several else "not in the series' file"
    table = GeoTable(None, metadata_frame(series, kept), skipped=skipped)
    if platform and (unstated := sum(not platforms[sample] for sample in kept)):
        choice = f"{unstated} samples taken to be on {platform}"
        table.decisions.append(Decision(name, choice, "they state no platform", "platform"))
    for sample, fields in kept.items():
        if names := cel_names(fields):
            table.cel_files[sample] = names[0]
        if len(names) > 1:
            reason = f"it is the first of {len(names)} CEL files"
            table.decisions.append(Decision(sample, f"{names[0]} is used", reason))
    return table


def attach_values(table: GeoTable, name: str, values: pd.DataFrame) -> None:
    """Give `table` the columns of `values` that belong to its samples and hold any number."""
    numbers = values.to_numpy()
    finite = np.isfinite(numbers)
    if not finite.all() and (infinite := int(np.isinf(numbers).sum())):
        values = values.where(finite)
        choice = f"{infinite} values are treated as missing"
        table.decisions.append(Decision(name, choice, "they are infinite"))
    filled = set(values.columns[finite.any(axis=0)])
    samples = [sample for sample in table.metadata.index if sample in filled]
    for sample in table.metadata.index:
        if sample not in filled:
            table.skipped.setdefault(sample, "no values were deposited")
    if samples:
        chosen = values if samples == list(values.columns) else values[samples]
        table.values = chosen.rename_axis(index="probe_set", columns=None)


def probe_id_fault(probes: pd.Index) -> str:
    """What keeps `probes` from identifying the rows of a table, if anything does."""
    if (probes == "").any():
        return "a row has no probe id"
    if not probes.is_unique:
        return f"the probe id {probes[probes.duplicated()][0][:60]!r} occurs twice"
    return ""
