"""The samples' names, when each has a file of its own: from a sheet, or else from the paths."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from os.path import commonprefix
from pathlib import Path

from prodselect.core.errors import InputError, listed
from prodselect.sources.container import SheetRows
from prodselect.storage.notes import Notes
from prodselect.tables.annotated import Labels
from prodselect.tables.names import match_samples, without_endings
from prodselect.tables.opening import OpenTable
from prodselect.tables.sheet import BETWEEN_VALUES, read_sample_sheet

_RANDOM_ID = re.compile(r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}")


def name_samples(
    opened: OpenTable, files: Sequence[Path], sheet: SheetRows, others: Sequence[Path], notes: Notes
) -> Labels:
    """`others` are the folder's other files, among which GDC's sheet may lie."""
    paths = [path.relative_to(opened.name) for path in files]
    names = next(
        spelling for spelling in _spellings(paths) if len(set(spelling) - {""}) == len(paths)
    )
    fields = {"file": list(map(str, paths))}
    if 2 * len(match_samples(names, sheet).mapping) > len(names):
        return Labels(names, fields)
    for source, rows in _sheets(sheet, others if _RANDOM_ID.match(names[0]) else ()):
        if not (owners := _owners(paths, rows)):
            continue
        seen = Counter[str]()
        for at, owner in owners.items():
            seen[owner] += 1
            names[at] = owner if seen[owner] == 1 else f"{owner}.{seen[owner]}"
        choice = f"named the samples {listed(names, 2)}"
        opened.decide(choice, f"{source or 'the sample sheet'} gives those names to their files")
        if repeated := [owner for owner, count in seen.items() if count > 1]:
            opened.warn(f"numbered the further files of {listed(repeated)}", "each has several")
        if source:
            notes.read_local(source)
        for field in dict.fromkeys(field for row in rows.values() for field in row):
            cells = [
                rows[owners[at]].get(field, "") if at in owners else "" for at in range(len(paths))
            ]
            fields.setdefault(field, cells)
        return Labels(names, fields)
    if _RANDOM_ID.match(names[0]):
        choice = "named the samples by their files, and so cannot tell their patients or tissues"
        opened.warn(choice, "no sheet lists those files; put GDC's sample sheet into the folder")
    return Labels(names, fields)


def _spellings(paths: Sequence[Path]) -> Iterator[list[str]]:
    """Ever longer names, of which the last always tell the files apart."""
    names = [path.name.removesuffix(".gz") for path in paths]
    ending = commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    ending = ending[ending.index(".") :] if "." in ending else ""
    stems = [name.removesuffix(ending) for name in names]
    yield [without_endings(re.sub("[_.-]?ReadsPerGene$", "", stem)) for stem in stems]
    yield stems
    depth = min(len(path.parts) for path in paths) - 1
    for level in range(depth):
        yield [without_endings(path.parts[-2 - level]) for path in paths]
        yield [path.parts[-2 - level] for path in paths]
    yield ["_".join([*path.parts[:-1], stem]) for path, stem in zip(paths, stems, strict=True)]
    yield [path.as_posix() for path in paths]


def _sheets(sheet: SheetRows, others: Sequence[Path]) -> Iterator[tuple[Path | None, SheetRows]]:
    yield None, sheet
    for path in others:
        if re.search("sheet|sample", path.name, re.IGNORECASE):
            with suppress(InputError):
                yield path, read_sample_sheet(path).table.to_dict("index")


def _owners(paths: Sequence[Path], rows: SheetRows) -> dict[int, str]:
    """By a file's position, the sample whose row names it or its folder, if most files have one."""
    claims: dict[tuple[str, str], set[str]] = {}  # by field and file name
    for sample, row in rows.items():
        for field, cell in row.items():
            for item in cell.split(BETWEEN_VALUES):
                for spelling in {item, re.split(r"[/\\]", item)[-1]}:
                    claims.setdefault((field, spelling.removesuffix(".gz")), set()).add(sample)
    spellings = [
        (path.as_posix().removesuffix(".gz"), path.name.removesuffix(".gz"), path.parent.name)
        for path in paths
    ]
    uses = Counter(name for three in spellings for name in set(three))

    def by(field: str) -> dict[int, str]:
        found = {}
        for at, three in enumerate(spellings):
            usable = (name for name in three if uses[name] == 1 and not name.isdecimal())
            samples = next(
                (claims[field, name] for name in usable if (field, name) in claims), set()
            )
            if len(samples) == 1:
                found[at] = min(samples)
        return found

    best = max(map(by, dict.fromkeys(field for field, _ in claims)), key=len, default={})
    return best if 2 * len(best) > len(paths) else {}
