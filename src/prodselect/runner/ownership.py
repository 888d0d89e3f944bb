"""Refusing a run that would overwrite or delete a file that prodselect did not write."""

import mmap
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from prodselect.core.errors import InputError, listed
from prodselect.core.install import ROOT
from prodselect.runner import outputs
from prodselect.runner.manifest import MANIFEST
from prodselect.runner.outputs import BACKUP, SUPERSEDED, WORK, Output

_SIGNATURES = {".parquet": b"prodselect", ".html": b"Made by prodselect", ".json": b'"prodselect"'}
_VECTOR_SIGNATURES = {".pdf": b"/Creator (prodselect)", ".svg": b"<dc:title>prodselect<"}
_SIGNATURES |= _VECTOR_SIGNATURES
_FIGURE_SIGNATURES = _VECTOR_SIGNATURES | {".png": b"Software\0prodselect"}
_WORK_FILE = re.compile(
    r".*\.(jsonl?|np[yz]|zip)|\d+-\d+\.tsv|values-\w+\.parquet|summary\.txt|incomplete"
)
_ANY_NAME = re.compile(r"settings\b|scratch/[0-9a-f]{32}\b")  # folders of work with other files
# What an interrupted write, Snakemake or a file browser leaves behind.
_LITTER = re.compile(r"\.[0-9a-f]{32}\.tmp|\.snakemake_timestamp|\.DS_Store|Thumbs\.db|\._.*")
# Signs of an earlier run: files that some release leaves in work/, and results that carry our name.
_TRACES = ("work/v[0-9]/settings/*", "work/*/notes.json", "work/datasets/*/samples.jsonl")
_SIGNED: tuple[Output, ...] = (outputs.PROVENANCE, outputs.NETWORK_PROVENANCE, outputs.PROBE_SETS)
_SIGNED += (outputs.SIMULATION_PAGE, Output(MANIFEST))
_LOG_SIGNS = re.compile(
    rb"\A\Z|\AStep: |^Error: |^Traceback |^Used [\d.]+ CPU seconds", re.MULTILINE
)


def check_ownership(
    out: Path, results: Sequence[Output], inputs: Iterable[str], are_figures_signed: bool = False
) -> None:
    """`results` are the files and folders in `out` that the run may replace.

    The workflow's earlier releases signed no PNG or SVG, so there a figure's name must suffice.
    """
    unsigned = () if are_figures_signed else (".png", ".svg")
    paths = [result.path for result in results]
    _check_inputs(out, paths, inputs)
    is_ours = any(any(out.glob(trace)) for trace in _TRACES) or any(
        _is_result(out / result.path, result) for result in _SIGNED
    )
    foreign = [
        path
        for folder in (out, out / SUPERSEDED, out / BACKUP)
        for result in (*results, Output(MANIFEST))
        for path in _foreign_results(folder / result.path, result, is_ours, unsigned)
    ]
    foreign += _foreign_work(out / WORK, is_ours)
    foreign += [] if is_ours else _foreign_logs(out / "logs")
    above = {out / parent for path in (*paths, WORK, "logs/*") for parent in Path(path).parents}
    foreign += sorted(path for path in above if os.path.lexists(path) and not path.is_dir())
    if foreign:
        raise InputError(
            f"This run would replace or delete {listed(foreign)}, which prodselect did not write. "
            f"Move {'it' if len(foreign) == 1 else 'them'} elsewhere, or choose another outdir."
        )


def _check_inputs(out: Path, results: Sequence[str], inputs: Iterable[str]) -> None:
    written = {_real(out / path) for path in (*results, WORK, BACKUP, SUPERSEDED)}
    for place in inputs:
        real = _real(Path(place))
        if written.intersection((real, *real.parents)):
            raise InputError(
                f"{place} is an input, but lies where this run writes its results, in {out}. Copy "
                "it elsewhere and name the copy, or set outdir to another folder."
            )


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # unlike `resolve`, it survives a loop of links


def _foreign_results(
    path: Path, result: Output, is_ours: bool, unsigned: Sequence[str]
) -> Iterator[Path]:
    if path.is_symlink():
        yield path
    elif path.is_dir() and result.path.endswith("/"):
        for inner in sorted(path.iterdir()):
            is_figure = (
                is_ours and inner.stem in result.marks.split() and _is_figure(inner, unsigned)
            )
            if not is_figure and not _LITTER.fullmatch(inner.name):
                yield inner
    elif path.exists() and not (is_ours and _is_result(path, result)):
        yield path


def _is_figure(path: Path, unsigned: Sequence[str]) -> bool:
    if path.is_symlink() or not path.is_file() or path.suffix not in _FIGURE_SIGNATURES:
        return False
    return path.suffix in unsigned or _FIGURE_SIGNATURES[path.suffix] in path.read_bytes()


def _is_result(path: Path, result: Output) -> bool:
    """Whether the file's content is that result's, in this release or an earlier one."""
    if not path.is_file() or not path.stat().st_size:
        return False
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, prot=mmap.PROT_READ) as content:
        if path.suffix in _SIGNATURES:
            return content.rfind(_SIGNATURES[path.suffix]) >= 0
        start = result.marks.encode().split()
        return bool(path.suffix) and content[:200].split()[: len(start)] == start


def _foreign_work(work: Path, is_ours: bool) -> Iterator[Path]:
    for folder, _, names in os.walk(work):
        if not _ANY_NAME.match(Path(folder).relative_to(work).as_posix()):
            ours = (_WORK_FILE, _LITTER) if is_ours else (_LITTER,)
            yield from (Path(folder, n) for n in names if not any(k.fullmatch(n) for k in ours))


def _foreign_logs(logs: Path) -> list[Path]:
    jobs = ("import_", *(script.stem for script in ROOT.glob("scripts/*.py")))
    paths = (
        path for path in logs.rglob("*.log") if path.relative_to(logs).parts[0].startswith(jobs)
    )
    return sorted(
        path for path in paths if path.is_file() and not _LOG_SIGNS.search(path.read_bytes())
    )
