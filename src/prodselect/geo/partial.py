"""A download in progress, kept on disk so that any later process can resume it."""

import json
import re
import sys
from pathlib import Path
from typing import Any

import requests
from tqdm import tqdm

from prodselect.geo.integrity import Expected
from prodselect.geo.transport import RetryableError, body_chunks

_CONTENT_RANGE = re.compile(r"bytes (\d{1,18})-\d+/(\d{1,18})")


class PartialFile:
    """The bytes of `address` received so far. The caller holds the lock on `path`.

    `self_checking` says that a checksum will expose two versions spliced together; otherwise
    a transfer resumes only if the server can vouch that the file is unchanged.
    """

    def __init__(self, path: Path, address: str, expected: Expected, self_checking: bool) -> None:
        self._path, self._note_path = path, path.with_suffix(".json")
        self._address, self._expected, self._self_checking = address, expected, self_checking
        self._most = 0

    def headers(self) -> dict[str, str]:
        note, size = self._note(), self._size()
        if not size or note.get("address") != self._address:
            return {}
        if note.get("version"):
            return {"Range": f"bytes={size}-", "If-Range": note["version"]}
        return {"Range": f"bytes={size}-"} if self._self_checking else {}

    def is_stored_file(self) -> bool:
        """Whether the server stated this very size, and a version, as it does for a real file."""
        note = self._note()
        return bool(note.get("version")) and note.get("total") == self._size()

    def receive(self, response: requests.Response) -> None:
        offset, total = self._start(response)
        self._expected.check_size(total or 0, self._address)
        self._most = max(self._most, offset)
        progress = tqdm(
            desc=self._address.rpartition("/")[2],
            initial=offset,
            total=total,
            unit="B",
            unit_scale=True,
            delay=2,
            mininterval=0.2 if sys.stderr.isatty() else 10,
        )
        size = offset
        try:
            with progress, self._path.open("ab") as stream:
                for chunk in body_chunks(response):
                    size += len(chunk)
                    self._expected.check_size(size, self._address)
                    stream.write(chunk)
                    stream.flush()
                    progress.update(len(chunk))
            if total is not None and size < total:
                raise RetryableError("the transfer was cut short")
        except RetryableError as failure:
            failure.advanced = size > self._most
            self._most = max(self._most, size)
            raise

    def _start(self, response: requests.Response) -> tuple[int, int | None]:
        """Where the body begins within the file, and the file's size if it is stated."""
        if response.status_code == 200:
            total = response.raw.length_remaining
            self._path.write_bytes(b"")
            note = {"address": self._address, "version": _version(response), "total": total}
            self._note_path.write_text(json.dumps(note))
            return 0, total
        span = _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))
        note = self._note()
        if (
            span
            and int(span[1]) == self._size()
            and note.get("total") in (None, int(span[2]))
            and _version(response) in ("", note.get("version"))
        ):
            return int(span[1]), int(span[2])
        self._path.unlink()
        raise RetryableError("the server could not continue the partial file", "restart")

    def _size(self) -> int:
        return self._path.stat().st_size if self._path.exists() else 0

    def _note(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._note_path.read_text()))
        except (OSError, ValueError, TypeError):
            return {}


def _version(response: requests.Response) -> str:
    tag = response.headers.get("ETag", "")
    # If-Range does not allow weak tags.
    return tag if tag.startswith('"') else response.headers.get("Last-Modified", "")
