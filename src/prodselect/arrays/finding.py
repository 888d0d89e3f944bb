"""Finding the CEL files in a folder or a tar archive, and naming their samples."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from prodselect.arrays.archives import tar_files
from prodselect.config.folders import walk_folder
from prodselect.core.errors import InputError
from prodselect.storage.compression import MEGABYTE
from prodselect.storage.notes import Notes

# The largest 3' expression arrays take 35 MB as text.
CEL_LIMIT = 256 * MEGABYTE

_EXTENSION = re.compile(r"\.cel(\.gz){0,2}$", re.IGNORECASE)
_ACCESSION = re.compile(r"GSM[0-9]+(?![A-Z0-9])", re.IGNORECASE)


@dataclass(frozen=True)
class CelSource:
    """Where a sample's CEL file is: at `path`, or in that archive if `member` is not empty."""

    sample: str
    path: str
    member: str


def list_cel_files(folder_or_tar: Path, notes: Notes | None = None) -> list[CelSource]:
    """List the files named *.CEL or *.CEL.gz, in any case and at any depth, without reading them.

    An archive's files keep their order, so that a run of them is quick to read. Links in a folder
    are followed, and `notes` are told of those that cannot be.
    """
    if folder_or_tar.is_dir():
        contents = walk_folder(folder_or_tar)
        for path, cause in contents.passed_over.items():
            (notes or Notes()).warn("CEL files", f"passed over {path}", cause)
        names = sorted(path.relative_to(folder_or_tar).as_posix() for path in contents.files)
        places = {name: (folder_or_tar / name, "") for name in names if _is_cel(name)}
    elif not folder_or_tar.exists():
        raise InputError(f"{folder_or_tar} does not exist. Give a folder or a tar of CEL files.")
    else:
        names = [name for name, _ in tar_files(folder_or_tar) if _is_cel(name)]
        places = {name: (folder_or_tar, name) for name in names}
        if len(places) < len(names):
            repeated = Counter(names).most_common(1)[0][0]
            raise InputError(f"{folder_or_tar} holds {repeated} twice. Pack each file once.")
    if not places:
        raise InputError(f"{folder_or_tar} holds no file named *.CEL or *.CEL.gz. Check the path.")
    return [
        CelSource(sample, str(path), member)
        for sample, (path, member) in zip(_sample_names(list(places)), places.values(), strict=True)
    ]


def read_sources(sources: Iterable[CelSource]) -> Iterator[tuple[CelSource, bytes | InputError]]:
    """Yield each source with its bytes as stored, or with the reason that they cannot be had.

    Loose files come first, in the order given; then each archive is read once, in its own order.
    """
    in_archive = defaultdict(list)
    for source in sources:
        if source.member:
            in_archive[source.path].append(source)
        else:
            yield source, _read_file(Path(source.path))
    for path, members in in_archive.items():
        yield from _read_archive(Path(path), members)


def _is_cel(name: str) -> bool:
    # Hidden files include the `._name.CEL` that macOS leaves beside each file.
    hidden = any(piece.startswith(".") and piece != ".." for piece in PurePosixPath(name).parts)
    return not hidden and _EXTENSION.search(name) is not None


def _sample_names(files: list[str]) -> list[str]:
    """For each file the shortest name that is its own: accession, stem, or more of its path."""
    choices = []
    for file in files:
        extensionless = _EXTENSION.sub("", file.removeprefix("./"))
        stem = PurePosixPath(extensionless).name
        accession = _ACCESSION.match(stem)
        choices.append([accession[0].upper() if accession else stem, stem, extensionless])
    claims = Counter(name for names in choices for name in set(names))
    return [
        next((name for name in names if claims[name] == 1), file)
        for file, names in zip(files, choices, strict=True)
    ]


def _read_file(path: Path) -> bytes | InputError:
    try:
        if not path.is_file():
            return InputError(f"{path} is missing or is not a regular file. Check the path.")
        if path.stat().st_size > CEL_LIMIT:
            return InputError(
                f"{path} is larger than {CEL_LIMIT // MEGABYTE} MB, the limit for a CEL file. "
                "Check that it is the file you meant."
            )
        return path.read_bytes()
    except OSError as error:
        return InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.")


def _read_archive(
    path: Path, sources: list[CelSource]
) -> Iterator[tuple[CelSource, bytes | InputError]]:
    pending = defaultdict(list)
    for source in sources:
        pending[source.member].append(source)
    failure = None
    try:
        for name, read in tar_files(path):
            if name not in pending:
                continue
            content: bytes | InputError
            try:
                content = read(CEL_LIMIT)
            except InputError as error:
                content = error
            for source in pending.pop(name):
                yield source, content
            if not pending:
                return
    except InputError as error:
        failure = error
    for name, unread in pending.items():
        for source in unread:
            yield source, failure or InputError(f"{path} no longer holds {name}. Restore it.")
