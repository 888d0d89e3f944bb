"""Frozen RMA's vectors, trained once on many arrays, lined up with a layout."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from prodselect.arrays.converted import Arrays, convert_once, digest_of
from prodselect.arrays.layout import Layout
from prodselect.core.errors import InputError

_PER_PROBE = ("normVec", "probeVec", "probeVarWithin", "probeVarBetween")
_PER_SET = ("probesetSD", "medianSE")
_REMEDY = "Use a Bioconductor `frmavecs` package or its .rda file."


@dataclass(frozen=True, eq=False)
class FrozenVectors:
    """What frozen RMA learnt from its training arrays, in the order of one layout.

    A probe set for which any entry is missing has a scale of NaN, and gets no values.
    """

    target: np.ndarray
    probe_effects: np.ndarray
    probe_weights: np.ndarray
    probe_set_scales: np.ndarray
    median_standard_errors: np.ndarray
    layout_digest: str
    digest: str
    target_gaps: int = 0

    @property
    def is_lost(self) -> np.ndarray:
        return np.isnan(self.probe_set_scales)


def load_frozen_vectors(path: Path, layout: Layout, cache: Path) -> FrozenVectors:
    """Read a Bioconductor package of frozen vectors, or its .rda file, trained for `layout`."""
    stored = convert_once(path, "frozen-vectors", cache, _convert)
    probes, sets = _align(stored, layout, path)
    starts, sizes = layout.offsets[:-1], np.diff(layout.offsets)

    effects = stored["probeVec"][probes]
    effects[starts] -= np.add.reduceat(effects, starts)
    with np.errstate(divide="ignore", over="ignore"):
        weights = 1 / (stored["probeVarWithin"] + stored["probeVarBetween"])[probes]
    weights[np.isinf(weights)] = 1
    weights /= np.repeat(np.maximum.reduceat(weights, starts), sizes)

    # Bioconductor, too, leaves missing values out of the target and stretches the rest.
    target = np.sort(stored["normVec"][~np.isnan(stored["normVec"])])
    is_lacking = np.logical_or.reduceat(np.isnan(effects + weights), starts)
    scales = np.where(is_lacking, np.nan, stored["probesetSD"][sets])
    if 2 * np.isnan(scales).sum() > len(scales):
        raise InputError(f"{path} has missing values for most probe sets. {_REMEDY}")
    vectors = (target, effects, weights, scales, stored["medianSE"][sets])
    gaps = len(stored["normVec"]) - len(target)
    return FrozenVectors(
        *vectors, layout_digest=layout.digest, digest=digest_of(*vectors), target_gaps=gaps
    )


def _align(stored: Arrays, layout: Layout, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Where each of the layout's probes and probe sets is in the stored vectors."""

    def mismatch(cause: str) -> InputError:
        return InputError(
            f"{path} was trained for another layout: {cause}. Set normalization.layout and "
            "normalization.frozen_vectors to a matching pair, or use the method rma."
        )

    cells, first_entries = np.unique(stored["cells"], return_index=True)
    found = np.minimum(np.searchsorted(cells, layout.pm_indices), len(cells) - 1)
    if absent := np.count_nonzero(cells[found] != layout.pm_indices):
        raise mismatch(f"it lacks {absent:,} of the layout's {len(found):,} probes")
    probes = first_entries[found]

    starts, sizes = layout.offsets[:-1], np.diff(layout.offsets)
    places = {name: place for place, name in enumerate(stored["probe_sets"].tolist())}
    if not places:  # unnamed, so in the order of their probes
        sets = np.argsort(np.argsort(probes[starts]))
    elif lacking := [name for name in layout.probe_sets if name not in places]:
        raise mismatch(f"it lacks {len(lacking):,} probe sets, such as {lacking[0]}")
    else:
        sets = np.array([places[name] for name in layout.probe_sets])

    # A cell in two probe sets has an entry for each. They can be told apart only if the stored
    # probes are exactly the layout's, taken in the stored order of the probe sets.
    order = np.argsort(np.repeat(sets, sizes), kind="stable")
    same_probes = np.array_equal(layout.pm_indices[order], stored["cells"])
    if same_probes:
        probes[order] = np.arange(len(order))
    if not places and not (same_probes and len(sets) == len(stored["probesetSD"])):
        raise mismatch("its probe sets are unnamed, and its probes are grouped differently")
    return probes, sets


def _convert(path: Path) -> Arrays:
    # rdata brings in pandas and xarray, which a job with a filled cache need not wait for.
    from prodselect.arrays.r_data import Numbers, read_r_objects

    objects = read_r_objects(path, b"probeVarBetween").values()
    lists = [item for item in objects if isinstance(item, dict) and "normVec" in item]
    if len(lists) != 1:
        raise InputError(f"{path} does not hold one list of frozen vectors. {_REMEDY}")
    vectors = lists[0]
    for key in _PER_PROBE + _PER_SET:
        if not isinstance(vectors.get(key), Numbers):
            raise InputError(f"{path} has no numeric vector {key}. {_REMEDY}")
    stored = {key: vectors[key].values.ravel() for key in _PER_PROBE + _PER_SET}

    try:  # through float, because R writes cell 100000 as "1e+05"
        stored["cells"] = np.array([int(float(name)) - 1 for name in vectors["normVec"].names], int)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path} does not name normVec by cell index. {_REMEDY}") from error
    scale_names, error_names = (vectors[key].names for key in _PER_SET)
    stored["probe_sets"] = np.array(scale_names or error_names, str)
    _check(stored, path)
    if scale_names and error_names:
        by_name = dict(zip(error_names, stored["medianSE"], strict=True))
        stored["medianSE"] = np.array([by_name.get(name, np.nan) for name in scale_names])
    return stored


def _check(stored: Arrays, path: Path) -> None:
    probes, sets = len(stored["cells"]), len(stored["probe_sets"]) or len(stored["probesetSD"])
    if not probes:
        raise InputError(f"{path} does not name normVec by cell index. {_REMEDY}")
    for key in _PER_PROBE + _PER_SET:
        if len(stored[key]) != (probes if key in _PER_PROBE else sets):
            raise InputError(f"{path} has a {key} of the wrong length. {_REMEDY}")
    # medianSE is left out: it is undefined for a probe set of one probe.
    in_range = {
        "normVec": stored["normVec"] > 0,
        "probeVec": True,
        **{key: stored[key] >= 0 for key in ("probeVarWithin", "probeVarBetween", "probesetSD")},
    }
    for key, allowed in in_range.items():
        missing = np.isnan(stored[key])
        if 2 * missing.sum() > len(missing):
            raise InputError(f"{path} has mostly missing values in {key}. {_REMEDY}")
        if not np.all(missing | (np.isfinite(stored[key]) & allowed)):
            raise InputError(f"{path} has impossible values in {key}. {_REMEDY}")
