"""The chip layout and frozen vectors that a run normalizes with."""

import hashlib
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Self

from prodselect.arrays import published
from prodselect.config.places import is_url
from prodselect.config.settings import GeoSettings, ReferenceSettings
from prodselect.core.errors import InputError, listed
from prodselect.geo.access import GeoAccess
from prodselect.storage.json_files import read_json, write_json
from prodselect.storage.notes import Notes

_PATHS, _REFERENCES = "paths.json", "references.json"
_PACKAGES = {"layout": published.LAYOUT, "frozen_vectors": published.FROZEN_VECTORS}


@dataclass(frozen=True)
class ReferenceFiles:
    paths: dict[str, str]  # by config key, where the layout and any frozen vectors now are
    notes: Notes

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _PATHS), self.paths)
        self.notes.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return cls(read_json(Path(folder, _PATHS), dict[str, str]), Notes.load([folder]))


@dataclass(frozen=True)
class References:
    """`recipe` is a digest of everything but the arrays that their normalized values depend on."""

    method: str
    cache: str
    layout: str
    frozen_vectors: str
    chip: str
    recipe: str
    notes: Notes = field(default_factory=Notes)

    def save(self, folder: str | Path) -> None:
        write_json(Path(folder, _REFERENCES), replace(self, notes=Notes()))
        self.notes.save(folder)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        return replace(read_json(Path(folder, _REFERENCES), cls), notes=Notes.load([folder]))


def fetch_references(settings: ReferenceSettings, geo: GeoSettings) -> ReferenceFiles:
    """Download the layout and any frozen vectors, unless they are local files."""
    downloader, notes, paths = GeoAccess(geo).downloader, Notes(), {}
    for key in _PACKAGES if settings.method == "frma" else ["layout"]:
        place, package = getattr(settings, key), _PACKAGES[key]
        if place and not is_url(place):
            paths[key] = place
            notes.read_local(Path(place))
            continue
        if place:
            path = downloader.fetch(place)
        elif settings.platform == published.PLATFORM:
            path = downloader.fetch_first(package.urls, package.sha256)
            choice = f"used Bioconductor's {package.name} {package.version}"
            notes.decide("Normalization", choice, "it is GPL96's", f"normalization.{key}")
        else:
            raise InputError(
                f"Only GPL96 has a default for normalization.{key}. Set it to a file or URL for "
                f"{settings.platform}, or set normalization.method to deposited."
            )
        paths[key] = str(path)
        notes.inputs.append(downloader.source(path))
    return ReferenceFiles(paths, notes)


def convert_references(
    settings: ReferenceSettings, cache: str, files: ReferenceFiles
) -> References:
    """Read both files once, so that later jobs find them converted in the cache."""
    from prodselect.arrays.frozen import load_frozen_vectors
    from prodselect.arrays.layout import load_layout
    from prodselect.arrays.probes import chip_decision, expected_chip

    paths, notes = files.paths, Notes.joined([files.notes])
    layout = load_layout(Path(paths["layout"]), Path(cache))
    chip = settings.chip or expected_chip(layout, settings.platform)
    if not settings.chip:
        notes.decisions.append(chip_decision(layout, settings.platform))
    ingredients = [settings.method, chip, layout.digest]
    if vectors := paths.get("frozen_vectors", ""):
        frozen = load_frozen_vectors(Path(vectors), layout, Path(cache))
        ingredients.append(frozen.digest)
        setting = "normalization.frozen_vectors"
        if lost := listed(compress(layout.probe_sets, frozen.is_lost)):
            reason = "the frozen vectors lack entries for them"
            notes.warn("Normalization", f"left out the probe sets {lost}", reason, setting)
        if frozen.target_gaps:
            choice = "stretched the frozen quantiles over all probes, as frma does"
            reason = f"normVec lacks {frozen.target_gaps:,} of its values"
            notes.decide("Normalization", choice, reason, setting)
    recipe = hashlib.sha256(" ".join(ingredients).encode()).hexdigest()
    return References(settings.method, cache, paths["layout"], vectors, chip, recipe, notes)
