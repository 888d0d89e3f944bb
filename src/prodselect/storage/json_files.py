"""Typed records as JSON, which is how one job hands its work to the next."""

import json
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from prodselect.storage.atomic import write_text

Record = TypeVar("Record")


def to_json(record: Any) -> str:
    # The standard encoder keeps NaN and undecodable file names, which msgspec's own does not.
    return json.dumps(msgspec.to_builtins(record, enc_hook=_plain))


def from_json(text: str | bytes, kind: type[Record]) -> Record:
    return msgspec.convert(json.loads(text), kind, dec_hook=_frame)


def write_json(path: str | Path, record: Any) -> None:
    write_text(path, to_json(record))


def read_json(path: str | Path, kind: type[Record]) -> Record:
    return from_json(Path(path).read_bytes(), kind)


def _plain(value: Any) -> Any:
    """A number or an array of NumPy's, or a data frame."""
    if not hasattr(value, "columns"):
        return value.tolist()
    flat = value.reset_index() if value.index.name else value
    return value.index.name, flat.to_dict("list"), flat.dtypes.astype(str).to_dict()


def _frame(kind: Any, stored: Any) -> Any:
    index, columns, types = stored
    frame = kind(columns).astype(types)
    return frame.set_index(index) if index else frame
