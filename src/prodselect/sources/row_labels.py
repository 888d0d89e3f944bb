"""What a table says about its rows besides their names. It is kept beside the table's values."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from prodselect.sources.samples import Sample
from prodselect.storage.json_files import read_json, write_json

_FILE = "row_labels.json"
ByRow = dict[str, str]


def write_row_labels(folder: Path, symbols: Mapping[str, str], ids: Mapping[str, str]) -> None:
    write_json(folder / _FILE, (symbols, ids))


def read_row_labels(samples: Iterable[Sample]) -> tuple[ByRow, ByRow]:
    """The symbols and the ids of the rows' genes, in the tables that these samples come from."""
    symbols, ids = ByRow(), ByRow()
    for path in dict.fromkeys(Path(sample.matrix).with_name(_FILE) for sample in samples):
        if path.exists():
            own_symbols, own_ids = read_json(path, tuple[ByRow, ByRow])
            symbols, ids = symbols | own_symbols, ids | own_ids
    return symbols, ids
