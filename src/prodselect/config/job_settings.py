"""The part of the settings that each job depends on, so that a change reruns no other job."""

import hashlib
from pathlib import Path
from typing import Any

from prodselect.analysis.method_names import parse_method
from prodselect.config.resolve import ANNOTATION_WORDS, is_url, uses_arrays

Settings = dict[str, Any]


def dataset_named(settings: Settings, name: str) -> Settings:
    """Without `metadata`, which only the cohort's rules and covariates read."""
    dataset = next(dataset for dataset in settings["datasets"] if dataset["name"] == name)
    return {key: value for key, value in dataset.items() if key != "metadata"}


def names_with_source(settings: Settings, source: str) -> list[str]:
    return [dataset["name"] for dataset in settings["datasets"] if source in dataset]


def contents_stamp(*places: str | None) -> str:
    """Changes when a local file at or under `places` does.

    Snakemake alone misses a change within a folder, and a file replaced by an older one.
    """
    paths = (
        path for place in local_files(*places) for path in (Path(place), *Path(place).rglob("*"))
    )
    files = sorted(filter(Path.is_file, paths))
    listing = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    return hashlib.sha256(ascii(listing).encode()).hexdigest()


def local_files(*places: str | None) -> list[str]:
    return [p for p in places if p and p not in ANNOTATION_WORDS and not is_url(p)]


def references(settings: Settings) -> Settings:
    normalization = settings["normalization"]
    return {
        **{key: normalization[key] for key in ("method", "layout", "frozen_vectors", "chip")},
        "platform": settings["platform"],
        "stamp": contents_stamp(normalization["layout"], normalization["frozen_vectors"]),
    }


def review(settings: Settings) -> Settings:
    cohort, normalization = settings["cohort"], settings["normalization"]
    return {
        **{key: value for key, value in cohort.items() if key != "max_missing_per_probe_set"},
        "seed": settings["seed"] if cohort["size"] else 0,
        "metadata": {dataset["name"]: dataset["metadata"] for dataset in settings["datasets"]},
        "sample_sheet_format": settings["sample_sheet_format"],
        "stamp": contents_stamp(settings["sample_sheet"]),
        "all_arrays": normalization["arrays"] == "all" and uses_arrays(settings),
        "max_failed": normalization["max_failed"],
    }


def adjusts_for_factors(settings: Settings) -> bool:
    return any(parse_method(name).is_factor_adjusted for name in settings["methods"])


def annotation(settings: Settings) -> Settings:
    own = {key: settings[key] for key in ("annotation", "annotation_format", "platform")}
    return own | {"stamp": contents_stamp(settings["annotation"])}


def covariates(settings: Settings) -> Settings:
    """In one mapping: Snakemake compares params without their names, and would miss a swap."""
    return {"names": settings["covariates"], "categorical": settings["categorical_covariates"]}


def resampling(settings: Settings) -> Settings:
    """The arguments of `analysis.resampling.draw_resamples`."""
    return {"seed": settings["seed"], **settings["resampling"]}


def procedure(settings: Settings) -> Settings:
    """The arguments of `analysis.procedure.Procedure`."""
    return {
        "methods": settings["methods"],
        "keep": settings["screen"]["keep"],
        "criterion": settings["criterion"],
        "seed": settings["seed"],
        **settings["selector"],
    }
