"""The chip layout and frozen vectors that a run normalizes with."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from prodselect.arrays import published
from prodselect.errors import InputError
from prodselect.geo.download import Downloader
from prodselect.notes import Notes

_PACKAGES = {"layout": published.LAYOUT, "frozen_vectors": published.FROZEN_VECTORS}


@dataclass(frozen=True)
class References:
    """`recipe` is a digest of everything but the arrays that their normalized values depend on."""

    method: str
    cache: str
    layout: str
    frozen_vectors: str
    chip: str
    recipe: str

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls(**json.loads(Path(path).read_bytes()))


def fetch_references(
    settings: Mapping[str, Any], downloader: Downloader, notes: Notes
) -> dict[str, str]:
    """Local paths for `layout` and, with frozen RMA, `frozen_vectors`."""
    paths = {}
    for key in _PACKAGES if settings["method"] == "frma" else ["layout"]:
        place, package = settings[key], _PACKAGES[key]
        if place and "://" not in place:
            paths[key] = place
            notes.read_local(Path(place))
            continue
        if place:
            path = downloader.fetch(place)
        elif settings["platform"] == published.PLATFORM:
            path = downloader.fetch_first(package.urls, package.sha256)
            choice = f"used Bioconductor's {package.name} {package.version}"
            notes.decide("Normalization", choice, "it is GPL96's", f"normalization.{key}")
        else:
            raise InputError(
                f"Only GPL96 has a default for normalization.{key}. Set it to a file or URL for "
                f"{settings['platform']}, or set normalization.method to deposited."
            )
        paths[key] = str(path)
        notes.sources.append(downloader.source(path))
    return paths


def convert_references(
    paths: Mapping[str, str], settings: Mapping[str, Any], cache: str, notes: Notes
) -> References:
    """Read both files once, so that later jobs find them converted in the cache."""
    from prodselect.arrays.frozen import load_frozen_vectors
    from prodselect.arrays.layout import load_layout
    from prodselect.arrays.probes import chip_decision, expected_chip

    layout = load_layout(Path(paths["layout"]), Path(cache))
    chip = settings["chip"] or expected_chip(layout, settings["platform"])
    if not settings["chip"]:
        notes.decisions.append(chip_decision(layout, settings["platform"]))
    parts = [settings["method"], chip, layout.digest]
    if vectors := paths.get("frozen_vectors", ""):
        parts.append(load_frozen_vectors(Path(vectors), layout, Path(cache)).digest)
    recipe = hashlib.sha256(" ".join(parts).encode()).hexdigest()
    return References(settings["method"], cache, paths["layout"], vectors, chip, recipe)
