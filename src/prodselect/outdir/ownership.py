"""Refusing a run that would overwrite or delete a file that prodselect did not write."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from prodselect.errors import InputError, listed
from prodselect.install import ROOT
from prodselect.outdir.records import FINISHED, SUPERSEDED
from prodselect.outdir.stages import WORK

_TABLE_STARTS = {
    "samples": "sample dataset included reason",
    "screen": "gene correlation p_value",
    "selected_genes": "method gene coefficient stability",
    "ranking": "method rank gene",
    "cmse": "method n_genes cmse nested_cmse",
    "gene_correlations": "lasso_gene prod_gene correlation",
    "gene_r_squared": "prod_gene r_squared",
    "diagnostics": "method q lambda",
    "folds": "sample fold",
    "selected_correlations": "gene_a gene_b correlation",
    "associations": "gene current_symbol band",
    "replication": "cohort method gene measured",
    "network/replication": "cohort edges measured",
    "edges": "target gene coefficient",
    "simulations": "table model n p k",
    "second_readings": "table model n p k",
    "roc": "model preprocess fpr_percent",
}
_SIGNATURES = {".parquet": b"prodselect", ".html": b"Made by prodselect", ".json": b'"prodselect"'}
_OF_COHORT = re.compile(r"(distributions|components|gnuse)\.(png|svg)")
_OF_TARGET = re.compile(r"(leading|genome|prediction|correlations|scree|paths)\.(png|svg)")
_WORK_FILE = re.compile(r".*\.(jsonl?|np[yz])|values-\w+\.parquet|summary\.txt|incomplete")
# What an interrupted write, Snakemake or a file browser leaves behind.
_LITTER = re.compile(rf"\.[0-9a-f]{{32}}\.tmp|{re.escape(FINISHED)}|\.DS_Store|Thumbs\.db|\._.*")
# Signs of an earlier run: files that it leaves in work/, and results that carry our name.
_MARKS = (f"{WORK}/settings/*", "work/*/notes.json", "work/datasets/*/samples.jsonl")
_SIGNED = (
    "provenance.json",
    "network/provenance.json",
    "cohort/probe_sets.parquet",
    "simulations.html",
)
_LOG_SIGNS = re.compile(rb"\A\Z|^Error: |^Traceback |^Used [\d.]+ CPU seconds", re.MULTILINE)


def check_ownership(out: Path, results: Sequence[str], inputs: Iterable[str]) -> None:
    """`results` are the files and folders in `out` that the run may replace."""
    _check_inputs(out, results, inputs)
    is_ours = any(any(out.glob(mark)) for mark in _MARKS) or any(
        _is_result(out / name) for name in _SIGNED
    )
    foreign = [
        path
        for folder in (out, out / SUPERSEDED)
        for result in results
        for path in _foreign_results(folder / result, is_ours)
    ]
    foreign += _foreign_work(out / WORK, is_ours)
    foreign += [] if is_ours else _foreign_logs(out / "logs")
    above = {
        out / parent for result in (*results, WORK, "logs/*") for parent in Path(result).parents
    }
    foreign += sorted(path for path in above if os.path.lexists(path) and not path.is_dir())
    if foreign:
        raise InputError(
            f"This run would replace or delete {listed(foreign)}, which prodselect did not write. "
            f"Move {'it' if len(foreign) == 1 else 'them'} elsewhere, or choose another outdir."
        )


def _check_inputs(out: Path, results: Sequence[str], inputs: Iterable[str]) -> None:
    written = {_real(out / path) for path in (*results, WORK, SUPERSEDED)}
    for place in inputs:
        real = _real(Path(place))
        if written.intersection((real, *real.parents)):
            raise InputError(
                f"{place} is an input, but lies where this run writes its results, in {out}. Copy "
                "it elsewhere and name the copy, or set outdir to another folder."
            )


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # unlike `resolve`, it survives a loop of links


def _foreign_results(path: Path, is_ours: bool) -> Iterator[Path]:
    if path.is_symlink():
        yield path
    elif path.is_dir() and not path.name.endswith((".tsv", *_SIGNATURES)):
        figures = _OF_COHORT if path.name == "cohort" else _OF_TARGET
        for inner in sorted(path.iterdir()):
            is_figure = is_ours and figures.fullmatch(inner.name) and not inner.is_symlink()
            if not is_figure and not _LITTER.fullmatch(inner.name):
                yield inner
    elif path.exists() and not (is_ours and (path.suffix == ".png" or _is_result(path))):
        yield path


def _is_result(path: Path) -> bool:
    """Whether the file's content is that of a result of this release or an earlier one."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        if path.suffix == ".tsv":
            return stream.readline(200).split()[: len(start := _start_of(path))] == start
        if path.suffix == ".parquet":  # its footer ends with its length and four letters
            stream.seek(max(path.stat().st_size - 8, 0))
            length = int.from_bytes(stream.read(4), "little")
            stream.seek(max(path.stat().st_size - 8 - length, 0))
        elif path.suffix == ".html":
            stream.seek(max(path.stat().st_size - 500, 0))
        return path.suffix in _SIGNATURES and _SIGNATURES[path.suffix] in stream.read()


def _start_of(table: Path) -> list[bytes]:
    return (
        _TABLE_STARTS.get(f"{table.parent.name}/{table.stem}", _TABLE_STARTS[table.stem])
        .encode()
        .split()
    )


def _foreign_work(work: Path, is_ours: bool) -> Iterator[Path]:
    for folder, _, names in os.walk(work):
        relative = Path(folder).relative_to(work).parts
        # Beside the records, only scratch folders hold files of any name.
        if relative[:1] != ("settings",) and not any(part.startswith("tmp") for part in relative):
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
