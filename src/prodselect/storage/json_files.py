"""Typed records as JSON, which is how one job hands its work to the next."""

import base64
import json
from pathlib import Path
from typing import Any, TypeVar

from prodselect.storage.atomic import write_text

Record = TypeVar("Record")


def to_json(record: Any) -> str:
    import msgspec  # the workflow catalog reads the Snakefile without it

    # The standard encoder keeps NaN and undecodable file names, which msgspec's own does not.
    return json.dumps(msgspec.to_builtins(record, enc_hook=_plain))


def from_json(text: str | bytes, kind: type[Record]) -> Record:
    import msgspec

    try:
        return msgspec.json.decode(text, type=kind, dec_hook=_frame)
    except (msgspec.DecodeError, UnicodeError):  # the slower decoder also takes NaN and such names
        return msgspec.convert(json.loads(text), kind, dec_hook=_frame)


def write_json(path: str | Path, record: Any) -> None:
    write_text(path, to_json(record))


def read_json(path: str | Path, kind: type[Record]) -> Record:
    return from_json(Path(path).read_bytes(), kind)


def _plain(value: Any) -> Any:
    """A number or an array of NumPy's, or a data frame, which is slow to write as text."""
    if not hasattr(value, "columns"):
        return value.tolist()
    import pyarrow as pa

    table, sink = pa.Table.from_pandas(value, nthreads=1), pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write(table)
    return base64.b64encode(sink.getvalue()).decode()


def _frame(kind: Any, stored: str) -> Any:
    import pyarrow as pa

    return pa.ipc.open_stream(base64.b64decode(stored)).read_all().to_pandas(use_threads=False)
