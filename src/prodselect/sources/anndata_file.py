"""An .h5ad file, read by AnnData's on-disk specification, in its layouts since version 0.7."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.core.errors import InputError, listed
from prodselect.regression.arraytypes import Floats
from prodselect.sources.container import Container, SheetRows, damage_reported
from prodselect.storage.notes import Notes
from prodselect.tables.annotated import Labels, as_text, check_for_cells, matrix_of_array
from prodselect.tables.matrix import MAX_SIDE, Matrix, check_size
from prodselect.tables.measures import choose_measure
from prodselect.tables.opening import OpenTable
from prodselect.tables.records import MAX_RECORD_CELLS

_REMEDY = "write the values as a table in Python, as with adata.to_df().to_csv('values.csv')"
_BEST_PACKING, _ALWAYS_READ = 1100, 1_000_000  # bytes in a byte, of which gzip reaches 1,032
_SHORTEST_DECIMALS = 5_000_000  # values; beyond that the digits past the seventh are left


class AnnDataFile(Container):
    def recognizes(self, path: Path, start: bytes) -> bool:
        return start.startswith(b"\x89HDF")

    def read(self, opened: OpenTable, sheet: SheetRows, notes: Notes) -> Matrix:
        import h5py

        if not h5py.is_hdf5(opened.name):
            raise InputError(f"{opened.name} is a compressed HDF5 file. Unpack it first.")
        # Shared disks often cannot lock.
        with damage_reported(opened.name, _REMEDY), h5py.File(opened.name, locking=False) as file:
            stored = {"X": file.get("X"), **file.get("layers", {}), "raw": file.get("raw/X")}
            stored = {name: node for name, node in stored.items() if node is not None}
            if not stored or "obs" not in file:
                raise InputError(
                    f"{opened.name} is an HDF5 file, but no AnnData with values: it holds "
                    f"{listed(file, 10) or 'nothing'}. Save it as .h5ad, or as a table."
                )
            for name, node in stored.items():
                _check(opened, node, file["obs"], file["raw/var" if name == "raw" else "var"])
            loaders = {name: partial(_values, node) for name, node in stored.items()}
            chosen = choose_measure(opened, loaders)
            genes = _labels(opened, file["raw/var" if chosen == "raw" else "var"])
            samples, values = _labels(opened, file["obs"]), _as_written(loaders[chosen]())
        notes.read_local(Path(opened.name))
        return matrix_of_array(opened, values, genes, samples, has_genes_in_rows=True)


def _is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def _shape(node: Any) -> tuple[int, int]:
    """Samples, then genes."""
    samples, genes = node.attrs["shape"] if _is_group(node) else node.shape
    return int(samples), int(genes)


def _check_stored(name: str, claimed: int, datasets: Sequence[Any]) -> None:
    """HDF5 fills in whatever was never written, so a small file can claim any size."""
    stored = sum(dataset.id.get_storage_size() for dataset in datasets)
    if claimed > max(_BEST_PACKING * stored, _ALWAYS_READ):
        raise ValueError(f"{name} claims far more values than it stores")


def _index(frame: Any) -> Any:
    index = frame[frame.attrs["_index"]]
    index = index["values"] if _is_group(index) else index
    _check_stored(index.name, index.nbytes, [index])
    return index


def _check(opened: OpenTable, node: Any, obs: Any, var: Any) -> None:
    """Before any value is read."""
    samples, genes = _shape(node)
    parts = [node[key] for key in ("data", "indices", "indptr")] if _is_group(node) else [node]
    filled, names = parts[0].size, as_text(_index(obs)[:100])
    check_for_cells(opened, names, samples, 1 - filled / max(samples * genes, 1))
    check_size(opened, genes, samples)
    if max(part.size for part in parts) > samples * genes + 1:
        raise ValueError("its sparse matrix has more values than cells")
    _check_stored("its matrix", max(samples * genes, *(part.nbytes for part in parts)), parts)
    if (len(_index(obs)), len(_index(var))) != (samples, genes):
        raise ValueError(f"its names do not fit its {samples:,} by {genes:,} values")


def _values(node: Any) -> Floats:
    """A row for each gene."""
    if not _is_group(node):
        return node[()].T
    from scipy import sparse

    kind = {"csr_matrix": sparse.csr_array, "csc_matrix": sparse.csc_array}
    arrays = tuple(node[key][()] for key in ("data", "indices", "indptr"))
    stored = kind[as_text([node.attrs["encoding-type"]])[0]](arrays, _shape(node))
    stored.check_format()
    return stored.toarray().T


def _as_written(values: np.ndarray) -> Floats:
    """Single precision turns 7.9 into 7.900000095. Its shortest decimal is what a table holds."""
    if values.dtype != np.float32 or values.size > _SHORTEST_DECIMALS:
        return values
    import pyarrow as pa

    decimals = pa.array(values.ravel()).cast(pa.string()).cast(pa.float64())
    return decimals.to_numpy().reshape(values.shape)


def _labels(opened: OpenTable, frame: Any) -> Labels:
    names, index = as_text(list(frame.attrs["column-order"])), frame.attrs["_index"]
    row_names = _cells(frame[index])
    if len(row_names) * len(names) > MAX_RECORD_CELLS:
        raise InputError(
            f"{opened.name} has over {MAX_RECORD_CELLS:,} cells in {frame.name}, which is the "
            "limit. Drop the columns that you do not need."
        )
    return Labels(row_names, {name: _cells(frame[name]) for name in names})


def _cells(node: Any) -> list[str]:
    """One column of a data frame."""

    def read(dataset: Any) -> list[Any]:
        if dataset.size > MAX_SIDE:
            raise ValueError(f"{dataset.name} is longer than any side of a table")
        _check_stored(dataset.name, dataset.nbytes, [dataset])
        cells = dataset[()]
        return (cells.astype(str) if cells.dtype == np.float32 else cells).tolist()

    if _is_group(node) and "mask" in node:
        pairs = zip(read(node["values"]), read(node["mask"]), strict=True)
        return as_text([None if is_missing else cell for cell, is_missing in pairs])
    if _is_group(node):
        codes, levels = node["codes"], node["categories"]
    elif "categories" in node.attrs:
        codes, levels = node, node.file[node.attrs["categories"]]
    else:
        return as_text(read(node))
    names = [*_cells(levels), ""]  # the code of a missing value is -1
    return [names[code] for code in read(codes)]
