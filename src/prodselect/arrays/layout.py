"""A chip's layout: the perfect-match (PM) cells of each probe set."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.arrays.cdf import ChipDefinition, is_cdf, parse_cdf
from prodselect.arrays.chips import chip_in_label, known_chip
from prodselect.arrays.converted import Arrays, convert_once, digest_of
from prodselect.arrays.fields import MAX_SIDE
from prodselect.core.errors import InputError
from prodselect.storage.compression import MEGABYTE, open_expanded, read_all

CDF_LIMIT = 512 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Layout:
    """Probe set i, in order of name, has the cells `pm_indices[offsets[i] : offsets[i + 1]]`.

    Cells count from 0, one less than in R. `chip` is empty if the source does not tell it.
    `digest` covers the size and the probe sets, whatever kind of file they came from.
    """

    chip: str
    columns: int
    rows: int
    probe_sets: list[str]
    pm_indices: np.ndarray
    offsets: np.ndarray
    digest: str

    def check_intensities(self, pm: np.ndarray) -> None:
        """Refuse a vector of the wrong length, since compiled code would read beyond its end."""
        if pm.shape != self.pm_indices.shape or not np.isfinite(pm).all():
            raise ValueError(f"pm must be {len(self.pm_indices):,} finite values, one a probe")


def load_layout(path: Path, cache: Path) -> Layout:
    """Read a Bioconductor layout package, its .rda file, or a text or binary CDF file."""
    stored = convert_once(path, "layout", cache, _convert)
    columns, rows = stored["size"].tolist()
    chip = chip_in_label(stored["label"].item())
    # A binary CDF names no chip. Its file name may, but is believed only if the size agrees.
    suggested = known_chip(chip_in_label(path.name.partition(".")[0]))
    if not chip and suggested and suggested.side == columns == rows:
        chip = suggested.name
    return Layout(
        chip,
        columns,
        rows,
        stored["probe_sets"].tolist(),
        stored["pm_indices"],
        stored["offsets"],
        digest_of(*(stored[key] for key in ("size", "probe_sets", "pm_indices", "offsets"))),
    )


def _convert(path: Path) -> Arrays:
    with open_expanded(path, CDF_LIMIT) as stream:
        start = stream.read(512)
        if is_cdf(start):
            definition = parse_cdf(start + read_all(stream), str(path))
        else:
            definition = _read_r_layout(path, start)
    names = sorted(name for name, cells in definition.probe_sets.items() if len(cells))
    if not names:
        raise InputError(f"{path} has no perfect-match probes. Use an expression chip's layout.")
    cells = [definition.probe_sets[name] for name in names]
    return {
        "label": np.array(definition.name),
        "size": np.array([definition.columns, definition.rows]),
        "probe_sets": np.array(names),
        "pm_indices": np.concatenate(cells),
        "offsets": np.cumsum([0, *map(len, cells)]),
    }


def _read_r_layout(path: Path, start: bytes) -> ChipDefinition:
    # rdata brings in pandas and xarray, which a job with a filled cache need not wait for.
    from prodselect.arrays.r_data import Numbers, holds_r_data, read_r_objects

    def is_probe_set(item: Any) -> bool:
        is_matrix = isinstance(item, Numbers) and item.values.ndim == 2
        return is_matrix and item.names[:1] == ["pm"] and item.values.shape[1] > 0

    def is_side(item: Any) -> bool:
        is_scalar = isinstance(item, Numbers) and item.values.size == 1
        return is_scalar and 1 <= item.values.item() <= MAX_SIDE

    remedy = "Use the chip's Bioconductor `cdf` package, its .rda file, or its CDF file."
    if not holds_r_data(start):
        raise InputError(f"{path} is not a chip layout. {remedy}")
    tables = {
        name: table
        for name, table in read_r_objects(path, b"NCOL").items()
        if table and isinstance(table, dict)
    }
    layouts = [name for name, table in tables.items() if all(map(is_probe_set, table.values()))]
    sizes = [t for t in tables.values() if is_side(t.get("NCOL")) and is_side(t.get("NROW"))]
    if len(layouts) != 1 or len(sizes) != 1:
        raise InputError(f"{path} does not hold one set of probes with its chip's size. {remedy}")

    columns, rows = (int(sizes[0][side].values.item()) for side in ("NCOL", "NROW"))
    probe_sets = {}
    for name, matrix in tables[layouts[0]].items():
        cells = matrix.values[:, 0]
        if not np.all((cells >= 1) & (cells <= columns * rows)):
            raise InputError(f"{path} puts a probe of {name} outside the chip. {remedy}")
        probe_sets[name] = cells.astype(np.int64) - 1
    # Bioconductor names the object after its chip; any other name says nothing.
    label = layouts[0].removesuffix("cdf") if layouts[0].endswith("cdf") else ""
    return ChipDefinition(label, columns, rows, probe_sets)
