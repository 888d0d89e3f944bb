"""The complete config of a run: the user's, over the example if it names no data."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from prodselect.config.places import ANNOTATION_WORDS, BUNDLED_SETS, IN_MEMORY, is_url
from prodselect.config.question import mappings_in
from prodselect.config.schema import complete, name_of_target, source_keys
from prodselect.config.yaml_text import check_size
from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.core.wording import listing

_SIMULATION_KEYS = ("tables", "replicates", "roc", "reading")
_RESULT_FOLDERS = ("cohort", "figures", "logs", "network", "replication", "work")
_EXAMPLE = "resources/example/"


def resolve(config: Mapping[str, Any], origin: str = "the config") -> dict[str, Any]:
    """Complete and check `config`. The result lacks `datasets` only for the simulations."""
    check_size(config, origin)
    simulates = [key for key in _SIMULATION_KEYS if key in config]
    if simulates and "datasets" not in config:
        return complete({"outdir": "results/simulations", **config}, origin)
    if simulates:
        raise InputError(
            f"In {origin}: {simulates[0]} belongs to the simulations, and datasets to an analysis. "
            "Give each a config of its own."
        )
    given = config if "datasets" in config else merged(_example(), config)
    settings = complete(_with_inherited(given), origin)
    for key in _SIMULATION_KEYS:
        del settings[key]
    _normalize_paths(settings)
    checks = _dataset_faults, _file_faults, _cohort_faults, _target_faults
    if faults := [fault for check in checks for fault in check(settings)]:
        raise InputError(f"In {origin}: {' '.join(faults)}")
    return settings


def _example() -> dict[str, Any]:
    """The bundled example, as `config/config.yaml` changes or replaces it."""
    example, changes = (
        yaml.safe_load((ROOT / folder / "config.yaml").read_bytes()) or {}
        for folder in (_EXAMPLE, "config")
    )
    return changes if "datasets" in changes else merged(example, changes)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge key by key as Snakemake does, except that an empty mapping clears the base's."""
    joined = dict(base)
    for key, change in changes.items():
        deep = change and isinstance(change, Mapping) and isinstance(base.get(key), Mapping)
        joined[key] = merged(base[key], change) if deep else change
    return joined


def _with_inherited(config: Mapping[str, Any]) -> Mapping[str, Any]:
    """Give each replication cohort the run's platform and normalization, unless it has its own."""
    entries = config.get("replication")
    entries = [entries] if isinstance(entries, Mapping) else entries
    if not isinstance(entries, list):
        return config
    inherited = {key: config[key] for key in ("platform", "normalization") if key in config}
    entries = [merged(inherited, e) if isinstance(e, Mapping) else e for e in entries]
    return {**config, "replication": entries}


def _cohorts(settings: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """The mapping that holds each cohort's keys, and what precedes those keys in messages."""
    yield settings, ""
    for number, entry in enumerate(settings["replication"]):
        yield entry, f"replication[{number}]."


def _paths(settings: dict[str, Any]) -> Iterator[tuple[Any, Any, str]]:
    """Each setting that names a local input: what holds it, its key, and its name in messages."""
    for dataset in (*settings["datasets"], *settings["replication"]):
        for key, names in source_keys().items():
            if key in dataset and names != "accession":
                yield dataset, key, f"The {key} of dataset {dataset['name']}"
    for at, place in enumerate(settings["gene_sets"]):
        if place != BUNDLED_SETS:
            yield settings["gene_sets"], at, "A file under gene_sets"
    for variable in mappings_in(settings):
        if isinstance(variable.get("table"), str) and "row" in variable:
            yield variable, "table", f"The table of the row {variable['row']}"
    for cohort, prefix in _cohorts(settings):
        if cohort.get("sample_sheet"):
            yield cohort, "sample_sheet", f"{prefix}sample_sheet"
        if cohort.get("annotation") not in (None, *ANNOTATION_WORDS):
            yield cohort, "annotation", f"{prefix}annotation"
        normalization = cohort.get("normalization", {})
        for key in ("layout", "frozen_vectors"):
            if normalization.get(key) and not is_url(normalization[key]):
                yield normalization, key, f"{prefix}normalization.{key}"


def _normalize_paths(settings: dict[str, Any]) -> None:
    """Expand ~, and read the backslashes of a config written on Windows as slashes."""
    outputs = [(settings, "outdir", ""), (settings, "cache", "")]
    for holder, key, _ in (*_paths(settings), *outputs):
        path = holder[key] if Path(holder[key]).exists() else holder[key].replace("\\", "/")
        if path.startswith(_EXAMPLE) and not Path(path).exists():
            path = str(ROOT / path)  # the bundled files serve from any folder
        holder[key] = os.path.normpath(os.path.expanduser(path))  # noqa: PTH111 (never raises)


def _dataset_faults(settings: dict[str, Any]) -> Iterator[str]:
    names = [dataset["name"].casefold() for dataset in settings["datasets"]]
    for at, dataset in enumerate(settings["datasets"]):
        if names[at] in names[:at]:
            yield f"Two datasets are named {dataset['name']}; rename one."
    # Rules are named after their cohort, with underscores in place of other signs.
    names = [re.sub(r"\W", "_", entry["name"].casefold()) for entry in settings["replication"]]
    for at, entry in enumerate(settings["replication"]):
        if names[at] in names[:at]:
            yield f"Two replication cohorts are named {entry['name']}, or nearly so; rename one."
    for dataset in (*settings["datasets"], *settings["replication"]):
        if sum(key in dataset for key in source_keys()) != 1:
            yield f"Dataset {dataset['name']} needs exactly one of {listing(source_keys())}."


def _file_faults(settings: dict[str, Any]) -> Iterator[str]:
    for holder, key, label in _paths(settings):
        path = Path(holder[key])
        if holder[key] == IN_MEMORY:
            continue
        if not path.exists():
            yield f"{label}, {path}, does not exist. Correct it; paths start from {Path.cwd()}."
        elif path.is_dir() and source_keys().get(key) != "path":
            yield f"{label}, {path}, is a folder. Name the file in it."
        elif re.search("[{}]", str(path)):
            yield f"{label}, {path}, has braces, which Snakemake reserves. Rename it."
    for key in ("outdir", "cache"):
        if Path(settings[key]).is_file():
            yield f"{key}, {settings[key]}, is a file. Name a folder."


def _cohort_faults(settings: dict[str, Any]) -> Iterator[str]:
    for cohort, prefix in _cohorts(settings):
        for kind in ("include", "exclude"):
            for field, patterns in cohort["cohort"][kind].items():
                yield from _pattern_faults(f"{prefix}cohort.{kind}.{field}", patterns)
        method = cohort["normalization"]["method"]
        if cohort["normalization"]["arrays"] == "all" and method != "frma":
            yield (
                f"{prefix}normalization.arrays: all needs the method frma, not {method}; set it "
                "to cohort."
            )


def _pattern_faults(key: str, patterns: list[str]) -> Iterator[str]:
    for pattern in patterns:
        try:
            re.compile(pattern)
        except re.error as error:
            yield (
                f"{key}, '{pattern}', is no regular expression ({error}). Put a backslash before "
                "any of ()[]+*? that is meant literally."
            )


def _target_faults(settings: dict[str, Any]) -> Iterator[str]:
    folders = [*_RESULT_FOLDERS, *["links"] * bool(settings["links"])]
    folders += ["across_targets"] * (len(settings["targets"]) > 1)
    for target in map(name_of_target, settings["targets"]):
        if target.casefold() in folders:
            yield f"The target {target} would share its result folder with another; rename it."
        folders.append(target.casefold())
