"""A cache of verified downloads that many processes can share."""

import hashlib
import logging
import os
import re
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from prodselect.core.errors import InputError
from prodselect.geo.addresses import checked_name, local_path, public_address, split_url
from prodselect.geo.checksums import cache_fault, record_checksum, recorded_checksum
from prodselect.geo.errors import (
    AbsentError,
    CorruptError,
    DamagedTransferError,
    MissingError,
    UnavailableError,
)
from prodselect.geo.integrity import Expected, local_source
from prodselect.storage.input_files import InputFile, file_sha256

if TYPE_CHECKING:
    from prodselect.geo.transport import Transport

CACHE_VERSION = "v1"
_ANY_FILE = Expected()
logger = logging.getLogger(__name__)


class Downloader:
    """Fetches http, https and file URLs into `cache`. Safe to share among threads.

    At most `max_parallel` requests run at once among all processes that use the cache. A request
    fails after `timeout` seconds of silence and is repeated up to `retries` times, with waits
    that double from `backoff` seconds. With `offline`, only the cache and local files are read.
    """

    def __init__(
        self,
        cache: Path,
        *,
        max_parallel: int = 4,
        timeout: float = 60,
        retries: int = 5,
        offline: bool = False,
        backoff: float = 1,
    ) -> None:
        if max_parallel < 1 or timeout <= 0 or retries < 0 or backoff < 0:
            raise InputError(
                "max_parallel and timeout must be above 0, and retries and backoff at least 0."
            )
        self.root = Path(cache).expanduser().absolute() / CACHE_VERSION
        self.offline = offline
        self._max_parallel = max_parallel
        self._timeout, self._retries, self._backoff = timeout, retries, backoff

    def path(self, key: str) -> Path:
        """Where `key`, a relative path with forward slashes, is kept. Makes no request."""
        return self.root.joinpath(*map(checked_name, key.split("/")))

    def source(self, path: Path) -> InputFile:
        """The origin of a file that `fetch` returned, even once that file has been deleted."""
        record = recorded_checksum(path)
        try:
            local = local_source(path)
        except FileNotFoundError:
            if record:
                return record
            raise
        return record if record and record.sha256 == local.sha256 else local

    def fetch(
        self,
        url: str,
        key: str | None = None,
        *,
        sha256: str | None = None,
        expected: Expected = _ANY_FILE,
        guess: bool = False,
        same_host: bool = False,
    ) -> Path:
        """Return a verified copy of `url`, stored under `key`.

        Without a key, a remote file gets one from its URL and a local file is used in place.
        A `guess` is not retried on 403 or 404. `same_host` refuses redirects to other servers.
        """
        address, local = public_address(url), local_path(url)
        sha256 = sha256 and sha256.lower()
        if local and key is None:
            _check_local(local, address)
            expected.verify(local, local.name, address, sha256)
            return local
        if key is None:
            key = f"files/{_digest(f'{address}?{split_url(url).query}')[:16]}/{_file_name(url)}"
        path = self.path(key)
        with self.writing():
            fault = cache_fault(path, sha256, expected)
            if not fault:
                return path
            if self.offline and not local:
                raise UnavailableError(
                    f"{fault} Downloads are off: put a copy of {address} at {path}, "
                    "or set geo.offline to false."
                )
            # Keys share 4,096 locks, so that lock files do not pile up with the arrays.
            with self._lock([f"file-{_digest(key)[:3]}"]):
                if cache_fault(path, sha256, expected):  # another job may have just fetched it
                    if path.exists():
                        logger.warning("Note: fetching a bad cached file again. %s", fault)
                    self._download(url, key, sha256, expected, guess, same_host)
        return path

    def fetch_first(self, urls: Sequence[str], sha256: str) -> Path:
        """Fetch a file with a known checksum from the first of `urls` that has it."""
        if not urls:
            raise InputError(f"No address is given for the file with SHA-256 {sha256}.")
        key = f"packages/{_file_name(urls[0])}"
        errors: list[InputError] = []
        for url in urls:
            try:
                return self.fetch(url, key, sha256=sha256)
            except (UnavailableError, CorruptError, MissingError) as error:
                errors.append(error)
        kinds = (UnavailableError, CorruptError, MissingError)
        kind = next(kind for kind in kinds if any(isinstance(error, kind) for error in errors))
        reasons = "".join(f"\n- {error}" for error in errors)
        raise kind(
            f"No source gave {_file_name(urls[0])}. You can put it at {self.path(key)}.{reasons}"
        )

    def list_folder(self, url: str) -> list[str]:
        """The names in a folder or its HTML index; empty if the server shows none."""
        if local := local_path(url):
            with suppress(OSError):
                return sorted(entry.name for entry in local.iterdir())
        elif not self.offline:
            from prodselect.geo.transport import small_body

            with suppress(MissingError, CorruptError), self.writing(), self._slot():
                page = self._transport.get(f"{url}/", small_body, same_host=True)
                links = re.findall(r"""href=["']([^"']+)""", page.decode("latin-1"), re.I)
                names = {unquote(link).rstrip("/").rpartition("/")[2] for link in links}
                return sorted(names - {""})
        return []

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Report a full disk or a lack of rights as the cache's fault, not a record's."""
        try:
            yield
        except (OSError, NotImplementedError) as error:  # the latter: no file locks here
            raise UnavailableError(
                f"The cache {self.root} cannot be used ({error}). Free some space, check the "
                "permissions, or set cache to another folder."
            ) from error

    def _download(
        self,
        url: str,
        key: str,
        sha256: str | None,
        expected: Expected,
        guess: bool,
        same_host: bool,
    ) -> None:
        path, address, local = self.path(key), public_address(url), local_path(url)
        scratch = self.root / ".partial" / f"{_digest(key)}.part"
        scratch.parent.mkdir(parents=True, exist_ok=True)
        # Damage is in the original only if the server twice vouches for the same bytes.
        stored_digests = []
        for last in (True,) if local else (False, True):
            received = False
            try:
                if local:
                    _check_local(local, address)
                    expected.check_size(local.stat().st_size, address)
                    shutil.copyfile(local, scratch)
                else:
                    from prodselect.geo.partial import PartialFile

                    self_checking = bool(sha256) or key.lower().endswith(".gz")
                    partial_file = PartialFile(scratch, address, expected, self_checking)
                    with self._slot():
                        self._transport.get(
                            url,
                            partial_file.receive,
                            headers=partial_file.headers,
                            guess=guess,
                            same_host=same_host,
                        )
                received = True
                digest = expected.verify(scratch, path.name, address, sha256)
                break
            except InputError as error:
                is_damaged = received and not local and isinstance(error, CorruptError)
                if is_damaged and partial_file.is_stored_file():
                    stored_digests.append(file_sha256(scratch))
                if received or not isinstance(error, UnavailableError):
                    scratch.unlink(missing_ok=True)
                    scratch.with_suffix(".json").unlink(missing_ok=True)
                if not is_damaged or (len(stored_digests) == 2 and len(set(stored_digests)) == 1):
                    raise
                if last:
                    raise DamagedTransferError(str(error)) from None
                logger.warning("Note: fetching a damaged download again. %s", error)
        with scratch.open("rb") as stream:
            os.fsync(stream.fileno())
        record_checksum(path, InputFile(address, digest))
        scratch.replace(path)
        scratch.with_suffix(".json").unlink(missing_ok=True)
        logger.info("Fetched %s (%.1f MB)", address, path.stat().st_size / 1e6)

    @cached_property
    def _transport(self) -> "Transport":
        from prodselect.geo.transport import Transport

        return Transport(self._timeout, self._retries, self._backoff)

    @contextmanager
    def _slot(self) -> Iterator[None]:
        # Held through the waits between retries, so a server that asks for a pause gets one.
        with self._lock([f"slot-{number}" for number in range(self._max_parallel)]):
            yield

    @contextmanager
    def _lock(self, names: list[str]) -> Iterator[None]:
        """Hold whichever of the named locks is free first. A killed process frees its own."""
        from filelock import FileLock, Timeout

        folder = self.root / ".locks"
        folder.mkdir(parents=True, exist_ok=True)
        locks = [FileLock(folder / name) for name in names]
        while True:
            for lock in locks:
                try:
                    held = lock.acquire(blocking=False)
                except Timeout:
                    continue
                with held:
                    yield
                return
            time.sleep(0.05)


def _check_local(path: Path, address: str) -> None:
    if not (path.is_file() and os.access(path, os.R_OK)):
        raise AbsentError(f"{address} does not exist or cannot be read.", "Check the path.")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _file_name(url: str) -> str:
    name = unquote(split_url(url).path).rpartition("/")[2]
    return re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII)[-100:].lstrip(".") or "download"
