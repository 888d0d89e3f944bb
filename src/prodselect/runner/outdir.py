"""Keeping a results folder true to one set of settings, and to one run at a time."""

import logging
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from prodselect.config.settings import Settings, SimulationSettings
from prodselect.core.errors import InputError, listed
from prodselect.runner.edits import back_up, drop_backup, keep_edited
from prodselect.runner.lock import is_overtaken, locked
from prodselect.runner.manifest import add_to_manifest, read_manifest
from prodselect.runner.outputs import SCRATCH, SUPERSEDED, WORK, Output
from prodselect.runner.ownership import check_ownership
from prodselect.runner.stages import Stage, stages_of
from prodselect.sources.incomplete import INCOMPLETE

_RESERVED = re.compile(r"<[a-z][a-z0-9_]*>")  # Snakemake's path variables
logger = logging.getLogger(__name__)


class Outdir:
    """Making one only looks at the folder, so that a dry run changes nothing."""

    def __init__(self, settings: Settings | SimulationSettings, has_begun: bool = False) -> None:
        """Once the run `has_begun`, as for a cluster's job, it is too late to renew a stage."""
        self.settings, self.path = settings, Path(settings.outdir)
        self.stages = stages_of(settings)
        self.stale = [] if has_begun else self._stale_stages()

    def check(self) -> None:
        """Raise if a user's file is in the way, or if Snakemake would misread a name."""
        inputs = [place for stage in self.stages.values() for place in stage.inputs]
        for name in (self.settings.outdir, *inputs, *self.stages):
            if found := _RESERVED.search(name):
                raise InputError(
                    f"The config has the name {name}, but Snakemake reserves {found[0]} in the "
                    "names of files and folders. Write it without the brackets."
                )
        inputs += [self.settings.geo.cache] if isinstance(self.settings, Settings) else []
        check_ownership(self.path, [*_results(self.stages.values()), *self.leftovers()], inputs)

    def begin(self) -> ExitStack:
        """Before any job starts. The folder is locked until the result is closed."""
        with ExitStack() as held:
            held.enter_context(locked(self.path))
            if self._stale_stages() != self.stale:
                raise InputError(f"Another run changed {self.path} as this one began. Try again.")
            _remove(self.path / SCRATCH)
            add_to_manifest(self.path, _results(self.stages.values()))
            keep_edited(self.path)
            back_up(self.path)
            return held.pop_all()

    def succeed(self) -> None:
        if not is_overtaken(self.path):
            drop_backup(self.path)

    def leftovers(self) -> list[Output]:
        """Results of earlier runs that this one does not have, such as a dropped target's."""
        if isinstance(self.settings, SimulationSettings):
            return []
        paths = {result.path for result in _results(self.stages.values())}
        # The simulations may use the same folder, and all their results lie at its top.
        earlier = (r for r in read_manifest(self.path) if "/" in r.path and r.path not in paths)
        return [result for result in earlier if (self.path / result.path).exists()]

    def outdated(self) -> list[Output]:
        results = [*_results(self.stale), *self.leftovers()]
        return [result for result in results if (self.path / result.path).exists()]

    def clear_stale(self) -> None:
        """Leave only what holds for these settings. A kill in the middle does no harm."""
        _supersede(self.path, self.outdated())
        for name in [*(stage.name for stage in self.stale), *self._dropped_stages()]:
            _remove(self.path / WORK / name)
            _remove(self.path / WORK / "settings" / name)

    def clear_dependents(self, dataset: Path) -> None:
        """A download can bring new data under the same settings."""
        source = self.stages[dataset.relative_to(self.path / WORK).as_posix()]
        dependents = [stage for stage in self.stages.values() if source in stage.cohorts]
        _supersede(self.path, list(_results(dependents)))
        for stage in dependents:
            _remove(self.path / WORK / stage.name)

    def _stale_stages(self) -> list[Stage]:
        def is_incomplete(stage: Stage) -> bool:
            work = self.path / WORK / stage.name
            return (work / INCOMPLETE).exists() or any(work.glob(f"*/{INCOMPLETE}"))

        def is_recorded(stage: Stage) -> bool:
            path = stage.settings_file(self.path)
            return path.exists() and path.stat().st_mtime >= last_other_run

        incomplete = set(filter(is_incomplete, self.stages.values()))
        # Another release keeps its records elsewhere, but replaces the same results.
        records = set(self.path.glob("work/v[0-9]/settings/*"))
        others = records.difference(self.path.glob(f"{WORK}/settings/*"))
        last_other_run = max((path.stat().st_mtime for path in others), default=0)
        return [
            stage
            for stage in self.stages.values()
            if incomplete & {stage, *stage.cohorts} or not is_recorded(stage)
        ]

    def _dropped_stages(self) -> list[str]:
        if isinstance(self.settings, SimulationSettings):
            return []
        top = self.path / WORK / "settings"
        files = filter(Path.is_file, top.rglob("*.txt"))
        names = {path.parent.relative_to(top).as_posix() for path in files}
        return [
            n for n in names - self.stages.keys() if not n.startswith(("network", "simulation"))
        ]


def fresh_signal() -> Path:
    """A file that is newer than any result, as the input that makes Snakemake start a job."""
    path = Path(".snakemake", "prodselect-signal")
    path.parent.mkdir(exist_ok=True)
    path.write_text(uuid.uuid4().hex)
    return path


def _results(stages: Iterable[Stage]) -> Iterator[Output]:
    return (result for stage in stages for result in stage.results)


def _supersede(out: Path, results: Sequence[Output]) -> None:
    moved = []
    for result in reversed(results):  # the report goes before the tables that it describes
        for path in result.files_in(out):
            (copy := out / SUPERSEDED / path.relative_to(out)).parent.mkdir(
                exist_ok=True, parents=True
            )
            with suppress(FileNotFoundError):  # two downloads may both move it
                shutil.move(path, copy)
                moved.append(Path(result.path).parts[0])
        _remove(out / result.path)
        for parent in Path(result.path).parents[:-1]:
            with suppress(OSError):
                (out / parent).rmdir()
    if moved:
        note = "Note: moved the earlier results in %s to %s, because they are not this run's."
        logger.warning(note, listed(dict.fromkeys(reversed(moved))), out / SUPERSEDED)


def _remove(path: Path) -> None:
    with suppress(FileNotFoundError):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
