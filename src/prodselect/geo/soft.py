"""Samples and their values from the SOFT file of a series, a sample or a dataset."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from prodselect.core.decisions import Decision
from prodselect.geo.entities import Entity, damaged, parse_table, read_entities
from prodselect.geo.metadata import Fields, join_series_tables
from prodselect.geo.table import (
    MISSING_VALUES,
    GeoTable,
    attach_values,
    check_value_count,
    describe_samples,
    platform_of,
    probe_id_fault,
)

_DATASET_COLUMN = re.compile(r"#(GSM\d+) = (?:Value for GSM\d+: ?)?(.*?)(?:; src: ?(.*))?")


def read_soft(path: Path, platform: str | None, *, values: bool = True) -> GeoTable:
    def keep_table(entity: Entity) -> bool:
        if entity.kind == "sample":
            return values and (platform is None or platform_of(entity.fields()) in (platform, ""))
        return entity.kind == "series" or (values and entity.kind == "dataset")

    series: list[Entity] = []
    dataset: list[Entity] = []
    samples: dict[str, Fields] = {}
    columns = _Columns(path)
    for entity in read_entities(path, keep_table):
        if entity.kind == "series":
            series.append(entity)
        elif entity.kind in ("dataset", "subset"):
            dataset.append(entity)
        elif entity.kind == "sample":
            if not entity.name or entity.name in samples:
                raise damaged(path, f"the sample name {entity.name!r} is empty or repeated")
            samples[entity.name] = entity.fields()
            columns.add(entity)
    if dataset:
        return _dataset_table(path, dataset, platform, values)
    # A platform's family file has many series, none of which describes all of its samples.
    shared = {"geo_accession": [series[0].name]} | series[0].fields() if len(series) == 1 else {}
    table = describe_samples(path.name, shared, samples, platform)
    if values:
        table.skipped |= columns.faults
        attach_values(table, path.name, columns.frame())
    if len(series) == 1:
        _add_series_tables(table, series[0])
    return table


class _Columns:
    """Samples' values, aligned by probe id as they are read so that the ids are held once."""

    def __init__(self, path: Path) -> None:
        self.faults: dict[str, str] = {}
        self._path = path
        self._probes = pd.Index([], dtype=str)
        self._values: dict[str, np.ndarray] = {}

    def add(self, sample: Entity) -> None:
        if not sample.tables:
            return
        try:
            table = parse_table(next(iter(sample.tables.values())), numbers=True)
            if table.empty:
                return
            table.columns = table.columns.str.upper()
            if list(table.columns[1:]).count("VALUE") != 1:
                raise ValueError("it has no single VALUE column")
            probes, numbers = _probe_ids(table), _numbers(table["VALUE"])
        except ValueError as error:
            self.faults[sample.name] = f"its table cannot be read: {error}"
            return
        if not probes.equals(self._probes):
            self._probes = self._probes.append(probes.difference(self._probes, sort=False))
            aligned = np.full(len(self._probes), np.nan)
            aligned[self._probes.get_indexer(probes)] = numbers
            numbers = aligned
        self._values[sample.name] = numbers
        check_value_count(len(self._probes) * len(self._values), str(self._path))

    def frame(self) -> pd.DataFrame:
        numbers = np.full((len(self._values), len(self._probes)), np.nan)
        for row, column in zip(numbers, self._values.values(), strict=True):
            row[: len(column)] = column
        return pd.DataFrame(numbers.T, index=self._probes, columns=list(self._values), copy=False)


def _probe_ids(table: pd.DataFrame) -> pd.Index:
    probes = pd.Index(table.iloc[:, 0])
    if fault := probe_id_fault(probes):
        raise ValueError(fault)
    return probes


def _numbers(cells: pd.Series) -> np.ndarray:
    if cells.dtype.kind not in "fiu":
        text = cells.astype("string").fillna("").astype(str).str.strip()
        cells = pd.to_numeric(text, errors="coerce")
        wrong = text[cells.isna() & ~text.isin(MISSING_VALUES)]
        if len(wrong):
            raise ValueError(f"{wrong.iloc[0][:60]!r} is not a number")
    return np.array(cells, dtype=float)


def _add_series_tables(table: GeoTable, series: Entity) -> None:
    for title, rows in series.tables.items():
        try:
            if not (parsed := parse_table(rows, numbers=False)).empty:
                table.series_tables[title] = parsed
        except ValueError as error:
            subject = f"Series table {title!r}"
            table.decisions.append(Decision(subject, "left out", str(error), "sample_sheet"))
    table.metadata, decisions = join_series_tables(table.metadata, table.series_tables)
    table.decisions += decisions


def _dataset_table(
    path: Path, entities: list[Entity], platform: str | None, values: bool
) -> GeoTable:
    """Read a GDS record: one wide table, with the samples described in comments and subsets."""
    blocks = [entity for entity in entities if entity.kind == "dataset"]
    whole = Entity("dataset", blocks[0].name if blocks else "")
    for block in blocks:
        whole.lines += block.lines
        whole.tables |= block.tables
    about = whole.fields()
    samples: dict[str, Fields] = {
        column[1]: {
            "title": [column[2]],
            "source_name": [column[3] or ""],
            "platform_id": about.get("platform", []),
            "organism": about.get("sample_organism", []),
            "value_type": about.get("value_type", []),
            "characteristics": [],
        }
        for line in whole.lines
        if (column := _DATASET_COLUMN.fullmatch(line))
    }
    for subset in (entity.fields() for entity in entities if entity.kind == "subset"):
        fact = ": ".join(subset.get("type", []) + subset.get("description", []))
        for sample in ",".join(subset.get("sample_id", [])).replace(" ", "").split(","):
            if sample in samples:
                samples[sample]["characteristics"].append(fact)
    names = {"geo_accession": "reference_series", "title": "title", "summary": "description"}
    series = {ours: about.get(theirs, []) for ours, theirs in names.items()}
    table = describe_samples(path.name, series, samples, platform)
    if values:
        try:
            wide = parse_table(next(iter(whole.tables.values()), []), numbers=True)
            if wide.columns.empty:
                raise ValueError("it is absent")
            numbers = {sample: _numbers(wide[sample]) for sample in samples if sample in wide}
            frame = pd.DataFrame(numbers, index=_probe_ids(wide), dtype=float)
        except ValueError as error:
            raise damaged(path, f"the table of {whole.name} cannot be read, as {error}") from None
        attach_values(table, path.name, frame)
    return table
