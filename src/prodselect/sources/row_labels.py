"""What a table says about its rows besides their names. It is kept beside the table's values."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from prodselect.sources.samples import Sample
from prodselect.storage.json_files import read_json, write_json

_FILE = "gene_ids.json"


def write_gene_ids(folder: Path, ids: Mapping[str, str]) -> None:
    write_json(folder / _FILE, ids)


def read_gene_ids(samples: Iterable[Sample]) -> dict[str, str]:
    """By row, its gene's id in any of the tables that these samples come from."""
    paths = dict.fromkeys(Path(sample.matrix).with_name(_FILE) for sample in samples)
    tables = (read_json(path, dict[str, str]) for path in paths if path.exists())
    return {row: identifier for table in tables for row, identifier in table.items()}
