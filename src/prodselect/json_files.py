"""Typed records as JSON, which is how one job hands its work to the next."""

import json
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from prodselect.atomic import write_text

Record = TypeVar("Record")


def to_json(record: Any) -> str:
    # The standard encoder keeps NaN and undecodable file names, which msgspec's own does not.
    return json.dumps(msgspec.to_builtins(record, enc_hook=lambda number: number.tolist()))


def from_json(text: str | bytes, kind: type[Record]) -> Record:
    return msgspec.convert(json.loads(text), kind)


def write_json(path: str | Path, record: Any) -> None:
    write_text(path, to_json(record))


def read_json(path: str | Path, kind: type[Record]) -> Record:
    return from_json(Path(path).read_bytes(), kind)
