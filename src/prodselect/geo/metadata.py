"""GEO's repeatable, positional sample attributes as one column a field."""

import re
from collections import defaultdict
from urllib.parse import unquote

import pandas as pd

from prodselect.core.decisions import Decision
from prodselect.geo.errors import CorruptError
from prodselect.geo.fields import PROTOCOL_FIELDS

Fields = dict[str, list[str]]
"""Lower-case attribute names, without their `!Sample_` or `!Series_`, and their values."""

_SERIES_FIELDS = ("title", "summary", "overall_design", "type", "pubmed_id", "relation")
_ALWAYS = ("title", "source_name", "description", "platform_id", "series_id")
_RESERVED = PROTOCOL_FIELDS | {
    *_ALWAYS,
    *("biomaterial_provider", "channel_count", "data_row_count", "label", "last_update_date"),
    *("molecule", "organism", "relation", "status", "submission_date", "supplementary_file"),
    *("taxid", "type", "value_type"),
    # The cohort's sample table and rules give these a meaning of their own.
    *("any", "dataset", "included", "reason", "sample"),
}
_MAX_CELLS = 20_000_000
_SUPPLEMENT = re.compile(r"supplementary_file(_\d+)?")


def decode(text: bytes) -> str:
    """UTF-8, or else the Windows encoding of some old submissions."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def tidy(text: str) -> str:
    """Turn each run of white space, tabs and stray carriage returns included, into a space."""
    return " ".join(text.split())


def cel_names(sample: Fields) -> list[str]:
    """The CEL files' names. The addresses that GEO stores with them are often out of date."""
    links = [link for key in sample if _SUPPLEMENT.fullmatch(key) for link in sample[key]]
    names = (re.split(r"[/\\]", unquote(link))[-1] for link in links)
    return list(dict.fromkeys(name for name in names if name.lower().endswith((".cel", ".cel.gz"))))


def metadata_frame(series: Fields, samples: dict[str, Fields]) -> pd.DataFrame:
    shared = {f"series_{key}": _joined(series.get(key, [])) for key in _SERIES_FIELDS}
    if accession := _joined(series.get("geo_accession", [])):
        shared["series_id"] = accession
    standard = {key.removesuffix("_ch1") for fields in samples.values() for key in fields}
    reserved = _RESERVED | standard
    rows = [_sample_row(fields, reserved) | shared for fields in samples.values()]
    names = dict.fromkeys([*_ALWAYS, *(key for row in rows for key in row)])
    if len(names) * len(rows) > _MAX_CELLS:
        raise CorruptError(
            f"The metadata of {accession or 'this file'} has {len(names):,} fields for "
            f"{len(rows):,} samples, over the limit of {_MAX_CELLS:,} cells. Use its sub-series."
        )
    columns = {name: [row.get(name, "") for row in rows] for name in names}
    return pd.DataFrame(columns, index=pd.Index(list(samples), name="sample"), dtype=str)


def _sample_row(fields: Fields, reserved: frozenset[str]) -> dict[str, str]:
    row: Fields = defaultdict(list)
    for attribute, cells in fields.items():
        name = attribute.removesuffix("_ch1")
        if name.startswith("contact_") or name == "geo_accession":
            continue
        if not name.startswith("characteristics"):
            row["supplementary_file" if _SUPPLEMENT.fullmatch(name) else name] += cells
            continue
        channel = name.removeprefix("characteristics")
        for cell in filter(None, cells):
            key, colon, value = cell.partition(":")
            key = tidy(key).lower()
            if not colon or not key or value.startswith("//"):
                row[name].append(cell)
            elif key in reserved or key.startswith("series_"):
                row[f"characteristics_{key}{channel}"].append(value)
            else:
                row[key + channel].append(value)
    return {name: _joined(cells) for name, cells in row.items()}


def _joined(cells: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, map(tidy, cells))))


def join_series_tables(
    metadata: pd.DataFrame, tables: dict[str, pd.DataFrame]
) -> tuple[pd.DataFrame, list[Decision]]:
    """Add the columns of each series-level table whose rows can be told to belong to samples."""
    labels = {"title": metadata["title"]}
    decisions = []
    # A table keyed by patient is reached through one that names the samples, so those go first.
    by_accession = {title: _accession_column(metadata, table) for title, table in tables.items()}
    for title in sorted(tables, key=lambda title: by_accession[title] is None):
        table, subject = tables[title], f"Series table {title!r}"
        column, label, keys = by_accession[title], "accession", metadata.index.to_series()
        if column is None:
            column, label = table.columns[0], _matching_label(labels, table.iloc[:, 0])
            keys = labels.get(label, keys)
        rows = table[table[column].isin(keys) & (table[column] != "")].drop_duplicates()
        if not label or not rows[column].is_unique:
            reason = "its rows do not match the samples one to one"
            decisions.append(Decision(subject, "left out", reason, "sample_sheet"))
            continue
        matched = rows.set_index(column).reindex(keys, fill_value="").set_axis(metadata.index)
        added = {}
        for heading, cells in matched.items():
            name = tidy(heading).lower()
            while (
                name in metadata or name in added or name in _RESERVED or name.startswith("series_")
            ):
                name = f"table_{name}"
            added[name] = labels[name] = cells
        metadata = pd.concat([metadata, pd.DataFrame(added, index=metadata.index)], axis=1)
        reason = f"its column {column!r} holds their {label}"
        decisions.append(
            Decision(subject, f"joined to {len(rows)} samples", reason, "sample_sheet")
        )
    return metadata, decisions


def _accession_column(metadata: pd.DataFrame, table: pd.DataFrame) -> str | None:
    hits = table.isin(list(metadata.index)).sum()
    return str(hits.idxmax()) if hits.any() else None


def _matching_label(labels: dict[str, pd.Series], keys: pd.Series) -> str:
    """The first field that differs in every sample and is mostly among `keys`."""
    for name, cells in labels.items():
        # Row numbers would match any numeric field by accident.
        named = cells[cells.str.contains("[A-Za-z]")]
        if named.is_unique and named.isin(keys).sum() > len(cells) / 2:
            return name
    return ""
