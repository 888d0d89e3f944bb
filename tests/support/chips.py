"""A small made-up chip, written in every format that the arrays package reads.

    chip = SyntheticChip(["1007_s_at", "1053_at", ...])   # or a number of probe sets
    chip.write_cel(folder / "GSM1.CEL.gz", log2_expression, seed=1)
    layout = write_package(folder / "cdf.tar.gz", chip.write_layout(folder / "toy1cdf.rda"))
    vectors = chip.write_vectors(folder / "toy1frmavecs.rda")

Normalized values follow the given expression closely with 100 probe sets or more.
"""

import gzip
import io
import math
import re
import struct
import tarfile
from functools import lru_cache
from pathlib import Path

import numpy as np

CEL_FORMATS = ("text", "binary", "console")


class SyntheticChip:
    """Each probe set has `probes` pairs of a perfect-match and a mismatch cell, at random."""

    def __init__(self, probe_sets=200, name="Toy-1", probes=8, seed=0):
        if isinstance(probe_sets, int):
            probe_sets = [f"{1000 + number}_at" for number in range(probe_sets)]
        self.probe_sets, self.name = list(probe_sets), name
        self.package_prefix = re.sub(r"[^a-z0-9]", "", name.lower())
        shape = (len(self.probe_sets), probes)
        pairs = math.prod(shape)
        # Not square, so that swapping the two sides shows.
        self.rows = math.isqrt(2 * pairs) + 1
        self.columns = self.rows + 3
        random = np.random.default_rng(seed)
        cells = random.permutation(self.columns * self.rows)
        self.pm, self.mm = cells[: 2 * pairs].reshape(2, *shape)
        effects = random.normal(0, 0.5, shape)
        self.probe_effects = effects - effects.mean(axis=1, keepdims=True)
        self.typical_expression = 5 + random.gamma(2, 1.2, shape[0])

    def intensities(self, expression=None, seed=0, noise=0.1):
        """Every cell's value: background, plus signal for log2 `expression` in the PM cells."""
        expression = self.typical_expression if expression is None else np.asarray(expression)
        random = np.random.default_rng(seed)
        cells = random.normal(60, 4, self.columns * self.rows)
        errors = random.normal(0, noise, self.pm.shape)
        cells[self.pm] += 2 ** (expression[:, None] + self.probe_effects + errors)
        return np.round(cells * 4) / 4  # quarters are exact in every format, and tie often

    def cel_bytes(self, intensities, form="text", chip=None):
        """An uncompressed CEL file in one of CEL_FORMATS; `chip` overrules the name in it."""
        write = {"text": _text_cel, "binary": _binary_cel, "console": _console_cel}[form]
        return write(self.name if chip is None else chip, self.columns, self.rows, intensities)

    def write_cel(self, path, expression=None, *, form="text", seed=0, noise=0.1, chip=None):
        """Write one array, gzipped if `path` ends in .gz."""
        return _write(path, self.cel_bytes(self.intensities(expression, seed, noise), form, chip))

    def cdf_bytes(self, binary=False):
        units = [
            (name, list(self._cdf_cells(pm, mm)))
            for name, pm, mm in zip(self.probe_sets, self.pm, self.mm, strict=True)
        ]
        return (_binary_cdf if binary else _text_cdf)(self.name, self.columns, self.rows, units)

    def write_cdf(self, path, binary=False):
        return _write(path, self.cdf_bytes(binary))

    def write_layout(self, path, object_name=None):
        """Write the .rda file of a Bioconductor layout package."""
        matrices = {
            name: _r_probe_matrix(pm + 1, mm + 1)
            for name, pm, mm in zip(self.probe_sets, self.pm, self.mm, strict=True)
        }
        size = {"NROW": r_numbers([self.rows]), "NCOL": r_numbers([self.columns])}
        objects = {
            object_name or f"{self.package_prefix}cdf": _r_environment(matrices),
            f"{self.package_prefix}dim": _r_environment(size),
        }
        return write_rda(path, objects)

    def vectors(self, typical_expression=None):
        """The frozen vectors, as {element: (values, names)}, for arrays like the typical one."""
        typical = self.typical_expression if typical_expression is None else typical_expression
        target = np.sort(2 ** (np.asarray(typical)[:, None] + self.probe_effects), axis=None)
        cells, sets = [str(cell + 1) for cell in self.pm.flat], self.probe_sets
        random = np.random.default_rng(0)
        return {
            "normVec": (target, cells),
            "probeVec": (self.probe_effects.ravel(), cells),
            "probeVarWithin": (random.uniform(0.009, 0.011, len(cells)), cells),
            "probeVarBetween": (random.uniform(0.004, 0.006, len(cells)), cells),
            "probesetSD": (random.uniform(0.1, 0.14, len(sets)), sets),
            "medianSE": (random.uniform(0.11, 0.13, len(sets)) / self.pm.shape[1] ** 0.5, sets),
        }

    def write_vectors(self, path, typical_expression=None, **replaced):
        """Write the .rda file of a frozen vectors package; an element set to None is left out."""
        vectors = self.vectors(typical_expression) | replaced
        elements = {key: r_numbers(*vector) for key, vector in vectors.items() if vector}
        return write_rda(path, {f"{self.package_prefix}frmavecs": r_list(elements)})

    def _cdf_cells(self, pm, mm):
        for atom, pair in enumerate(zip(mm, pm, strict=True)):
            for cell, probe_base in zip(pair, "AT", strict=True):
                yield atom, cell % self.columns, cell // self.columns, probe_base, "A"


def write_package(path, rda, name=None):
    """Wrap any .rda file as the tarball of package `name`, after an unrelated .rda file."""
    name = name or Path(rda).stem
    unrelated = _rda_bytes({"barcodevecs": r_list({"mu": r_numbers([1, 2])})})
    members = {
        f"{name}/DESCRIPTION": f"Package: {name}\nVersion: 1.0.0\n".encode(),
        f"{name}/data/barcodevecs.rda": unrelated,
        f"{name}/data/{name}.rda": Path(rda).read_bytes(),
    }
    return write_tar(path, members)


def write_tar(path, members):
    """Write {name: bytes} as a tar archive, gzipped if `path` ends in .gz."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return _write(path, buffer.getvalue())


def write_rda(path, objects):
    return _write(path, _rda_bytes(objects))


def _write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(content, 1, mtime=0) if path.suffix == ".gz" else content)
    return path


# CEL files


def _cel_header(chip, columns, rows):
    named = f"{chip}.1sq" if chip else ""
    return f"Cols={columns}\nRows={rows}\nDatHeader=[0..46000]  made up \x14  \x14 {named} \x14 6\n"


@lru_cache(100)  # many tests publish the same arrays
def _text_cells(columns, values):
    return "".join(
        f"{cell % columns:3}\t{cell // columns:3}\t{value}\t10.0\t 16\n"
        for cell, value in enumerate(values)
    )


def _text_cel(chip, columns, rows, values):
    cells = _text_cells(columns, tuple(np.asarray(values).tolist()))
    text = (
        f"[CEL]\nVersion=3\n\n[HEADER]\n{_cel_header(chip, columns, rows)}\n[INTENSITY]\n"
        f"NumberCells={len(values)}\nCellHeader=X\tY\tMEAN\tSTDV\tNPIXELS\n{cells}\n"
        "[MASKS]\nNumberCells=0\nCellHeader=X\tY\n\n[OUTLIERS]\nNumberCells=0\nCellHeader=X\tY\n"
    )
    return text.replace("\n", "\r\n").encode()


def _binary_cel(chip, columns, rows, values):
    texts = [_cel_header(chip, columns, rows).encode(), b"Percentile", b"Percentile:75"]
    return (
        struct.pack("<5i", 64, 4, columns, rows, len(values))
        + b"".join(struct.pack("<i", len(text)) + text for text in texts)
        + struct.pack("<4i", 2, 0, 0, 0)
        + b"".join(struct.pack("<ffh", value, 10, 16) for value in values)
    )


def _console_cel(chip, columns, rows, values):
    def wide(text):
        return _integers(len(text)) + text.encode("utf-16-be")

    parameters = [
        ("affymetrix-array-type", chip.ljust(40, "\0").encode("utf-16-be"), "text/plain"),
        ("affymetrix-cel-cols", _integers(columns, 0, 0, 0), "text/x-calvin-integer-32"),
        ("affymetrix-cel-rows", _integers(rows, 0, 0, 0), "text/x-calvin-integer-32"),
    ]
    header = _counted(b"affymetrix-calvin-intensity") + _counted(b"1") + wide("") + wide("en-US")
    header += _integers(len(parameters))
    header += b"".join(wide(key) + _counted(value) + wide(kind) for key, value, kind in parameters)
    header += _integers(0)
    content = b"\x3b\x01" + _integers(1, 10 + len(header)) + header
    group = wide("Default Group")
    content += _integers(0, len(content) + 12 + len(group), 2) + group
    for name, column in (("Intensity", values), ("StdDev", np.full(len(values), 10))):
        table = np.asarray(column, ">f4").tobytes()
        description = wide(name) + _integers(0, 1) + wide(name) + b"\6" + _integers(4, len(column))
        start = len(content) + 8 + len(description)
        content += _integers(start, start + len(table)) + description + table
    return content


# CDF files


def _text_cdf(chip, columns, rows, units):
    lines = ["[CDF]", "Version=GC3.0", "", "[Chip]", f"Name={chip}", f"Rows={rows}"]
    lines += [f"Cols={columns}", f"NumberOfUnits={len(units)}", "NumQCUnits=0", ""]
    for number, (name, cells) in enumerate(units, 1):
        lines += [f"[Unit{number}]", "Name=NONE", "UnitType=3", "NumberBlocks=1", ""]
        lines += [f"[Unit{number}_Block1]", f"Name={name}", f"NumCells={len(cells)}"]
        lines.append("CellHeader=X\tY\tPBASE\tTBASE\tATOM\tINDEX")
        for place, (atom, x, y, probe, target) in enumerate(cells, 1):
            lines.append(f"Cell{place}={x}\t{y}\t{probe}\t{target}\t{atom}\t{x + columns * y}")
        lines.append("")
    return "\r\n".join(lines).encode()


def _binary_cdf(_chip, columns, rows, units):
    records = []
    for number, (name, cells) in enumerate(units):
        atoms = len(cells) // 2
        record = struct.pack("<HBiiiiB", 1, 1, atoms, 1, len(cells), number, 2)
        record += struct.pack("<iiBBii64s", atoms, len(cells), 2, 1, 0, atoms - 1, name.encode())
        for atom, x, y, probe, target in cells:
            record += struct.pack("<iHHi2s", atom, x, y, atom, (probe + target).lower().encode())
        records.append(record)
    header = struct.pack("<iiHHiii", 67, 1, columns, rows, len(units), 0, 0)
    header += b"".join(struct.pack("64s", name.encode()) for name, _ in units)
    positions = len(header) + 4 * len(units) + np.cumsum([0, *map(len, records[:-1])])
    return header + positions.astype("<i4").tobytes() + b"".join(records)


# R's serialization, by hand because rdata cannot write an environment

_SYMBOL, _PAIR, _ENVIRONMENT, _STRING, _INTEGERS, _REALS, _STRINGS, _LIST = (
    1, 2, 4, 9, 13, 14, 16, 19,
)  # fmt: skip
_EMPTY_ENVIRONMENT, _NULL = 242, 254
_HAS_ATTRIBUTES, _HAS_TAG, _ASCII = 1 << 9, 1 << 10, 64 << 12


def r_numbers(values, names=None):
    attributes = {"names": _r_strings(names)} if names else {}
    return _r_vector(_REALS, len(values), np.asarray(values, ">f8").tobytes(), attributes)


def r_list(elements):
    body = b"".join(elements.values())
    return _r_vector(_LIST, len(elements), body, {"names": _r_strings(elements)})


def _r_probe_matrix(pm, mm):
    attributes = {
        "dim": _r_vector(_INTEGERS, 2, _integers(len(pm), 2)),
        "dimnames": _r_vector(_LIST, 2, _integers(_NULL) + _r_strings(["pm", "mm"])),
    }
    return _r_vector(_INTEGERS, 2 * len(pm), _integers(*pm, *mm), attributes)


def _r_environment(variables):
    # R rehashes nothing on loading, so each name has to be in the bucket that R would look in.
    buckets = [{} for _ in range(len(variables) + 1)]
    for name, value in variables.items():
        code = 0
        for byte in name.encode():
            code = ((code << 4) + byte) & 0xFFFFFFFF
            code = (code ^ ((code & 0xF0000000) >> 24)) & 0x0FFFFFFF
        buckets[code % len(buckets)][name] = value
    table = _r_vector(_LIST, len(buckets), b"".join(map(_r_pairs, buckets)))
    return _integers(_ENVIRONMENT, 0, _EMPTY_ENVIRONMENT, _NULL) + table + _integers(_NULL)


def _r_vector(kind, length, body, attributes=None):
    if not attributes:
        return _integers(kind, length) + body
    return _integers(kind | _HAS_ATTRIBUTES, length) + body + _r_pairs(attributes)


def _r_strings(texts):
    return _r_vector(_STRINGS, len(texts), b"".join(map(_r_string, texts)))


def _r_string(text):
    return _integers(_STRING | _ASCII) + _counted(text.encode())


def _r_pairs(items):
    start = _integers(_PAIR | _HAS_TAG, _SYMBOL)
    pairs = b"".join(start + _r_string(name) + value for name, value in items.items())
    return pairs + _integers(_NULL)


def _rda_bytes(objects):
    versions = _integers(2, 0x030000, 0x020300)
    return gzip.compress(b"RDX2\nX\n" + versions + _r_pairs(objects), 1, mtime=0)


def _integers(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _counted(content):
    return _integers(len(content)) + content
