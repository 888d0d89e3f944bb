"""The complete config of a run: the user's, over the example if it names no data."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from prodselect.config.places import ANNOTATION_WORDS, is_url
from prodselect.config.schema import complete, source_keys
from prodselect.errors import InputError
from prodselect.install import ROOT
from prodselect.wording import listing

_SIMULATION_KEYS = ("tables", "replicates", "roc")
_RESULT_FOLDERS = ("cohort", "figures", "logs", "work")


def resolve(config: Mapping[str, Any], origin: str = "the config") -> dict[str, Any]:
    """Complete and check `config`. The result lacks `datasets` only for the simulations."""
    simulates = [key for key in _SIMULATION_KEYS if key in config]
    if simulates and "datasets" not in config:
        return complete({"outdir": "results/simulations", **config}, origin)
    if simulates:
        raise InputError(
            f"In {origin}: {simulates[0]} belongs to the simulations, and datasets to an analysis. "
            "Give each a config of its own."
        )
    settings = complete(config if "datasets" in config else _merged(_example(), config), origin)
    for key in _SIMULATION_KEYS:
        del settings[key]
    _settle_paths(settings)
    if faults := [*_dataset_faults(settings), *_file_faults(settings), *_other_faults(settings)]:
        raise InputError(f"In {origin}: {' '.join(faults)}")
    return settings


def _example() -> dict[str, Any]:
    example: dict[str, Any] = yaml.safe_load((ROOT / "config/config.yaml").read_bytes())
    if Path.cwd() != ROOT:
        for holder, key, _ in _paths(example):
            holder[key] = str(ROOT / holder[key])
    return example


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge key by key as Snakemake does, except that an empty mapping clears the base's."""
    merged = dict(base)
    for key, change in changes.items():
        deep = change and isinstance(change, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], change) if deep else change
    return merged


def _paths(settings: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str, str]]:
    """Each setting that names a local input: its mapping, its key, and its name in messages."""
    for dataset in settings["datasets"]:
        for key, names in source_keys().items():
            if key in dataset and names != "accession":
                yield dataset, key, f"The {key} of dataset {dataset['name']}"
    if settings["sample_sheet"]:
        yield settings, "sample_sheet", "sample_sheet"
    if settings["annotation"] not in (None, *ANNOTATION_WORDS):
        yield settings, "annotation", "annotation"
    normalization = settings.get("normalization", {})
    for key in ("layout", "frozen_vectors"):
        if normalization.get(key) and not is_url(normalization[key]):
            yield normalization, key, f"normalization.{key}"


def _settle_paths(settings: dict[str, Any]) -> None:
    """Expand ~, and read the backslashes of a config written on Windows as slashes."""
    outputs = [(settings, "outdir", ""), (settings, "cache", "")]
    for holder, key, _ in (*_paths(settings), *outputs):
        path = holder[key] if Path(holder[key]).exists() else holder[key].replace("\\", "/")
        holder[key] = os.path.normpath(os.path.expanduser(path))  # noqa: PTH111 (never raises)


def _dataset_faults(settings: dict[str, Any]) -> Iterator[str]:
    seen = set()
    for dataset in settings["datasets"]:
        name = dataset["name"]
        if name.casefold() in seen:
            yield f"Two datasets are named {name}; rename one."
        seen.add(name.casefold())
        if sum(key in dataset for key in source_keys()) != 1:
            yield f"Dataset {name} needs exactly one of {listing(source_keys())}."


def _file_faults(settings: dict[str, Any]) -> Iterator[str]:
    for holder, key, label in _paths(settings):
        path = Path(holder[key])
        if not path.exists():
            yield f"{label}, {path}, does not exist. Correct it; paths start from {Path.cwd()}."
        elif path.is_dir() and source_keys().get(key) != "path":
            yield f"{label}, {path}, is a folder. Name the file in it."
        elif re.search("[{}]", str(path)):
            yield f"{label}, {path}, has braces, which Snakemake reserves. Rename it."
    for key in ("outdir", "cache"):
        if Path(settings[key]).is_file():
            yield f"{key}, {settings[key]}, is a file. Name a folder."


def _other_faults(settings: dict[str, Any]) -> Iterator[str]:
    for kind in ("include", "exclude"):
        for field, patterns in settings["cohort"][kind].items():
            for pattern in patterns:
                try:
                    re.compile(pattern)
                except re.error as error:
                    yield (
                        f"cohort.{kind}.{field}, '{pattern}', is no regular expression ({error}). "
                        "Put a backslash before any of ()[]+*? that is meant literally."
                    )
    folders = [*_RESULT_FOLDERS]
    for target in settings["targets"]:
        if target.casefold() in folders:
            yield f"The target {target} would share its result folder with another; rename it."
        folders.append(target.casefold())
    method = settings["normalization"]["method"]
    if settings["normalization"]["arrays"] == "all" and method != "frma":
        yield f"normalization.arrays: all needs the method frma, not {method}; set it to cohort."
