"""The list of every result that runs have written, or set out to write, in a results folder."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from prodselect.runner import outputs
from prodselect.runner.outputs import Output
from prodselect.storage.json_files import read_json, write_json

MANIFEST, FORMAT_VERSION = "work/manifest.json", 1


def read_manifest(out: Path) -> list[Output]:
    """A folder from before manifests, or one whose `work` was deleted, is given one here."""
    with suppress(OSError, ValueError, KeyError):
        marks = read_json(out / MANIFEST, dict)["results"]
        return [Output(path, marks[path]) for path in marks if _stays_inside(path)]
    targets = {path.name for work in ("work", "work/v2") for path in out.glob(f"{work}/targets/*/")}
    cohorts = {path.name for path in out.glob("work/v2/replication/*/")}
    with suppress(OSError, ValueError, KeyError, TypeError):
        config = json.loads((out / outputs.PROVENANCE.path).read_bytes())["config"]
        targets.update(t if isinstance(t, str) else t["name"] for t in config["targets"])
        cohorts.update(entry["name"] for entry in config.get("replication", ()))
    found = [result for target in sorted(targets) for result in outputs.of_target(target)]
    found += [result for name in sorted(cohorts) for result in outputs.of_replication(name)]
    return [result for result in found if _stays_inside(result.path)]


def add_to_manifest(out: Path, results: Iterable[Output]) -> None:
    marks = dict([*read_manifest(out), *results])
    write_json(out / MANIFEST, {"prodselect": FORMAT_VERSION, "results": marks})


def _stays_inside(path: str) -> bool:
    return not Path(path).is_absolute() and ".." not in Path(path).parts
