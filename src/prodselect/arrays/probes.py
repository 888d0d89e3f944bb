"""Checking that an array is of the layout's chip, and taking out its perfect-match probes."""

import numpy as np

from prodselect.arrays.cel import Cel
from prodselect.arrays.chips import platform_chip, same_chip
from prodselect.arrays.layout import Layout
from prodselect.arrays.ties import has_majority
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError

_SETTING = "normalization.chip"


class WrongChipError(InputError):
    cause = "it is from another chip"


def expected_chip(layout: Layout, platform: str) -> str:
    """The chip name to demand of each array; empty if only the size can be checked."""
    usual = platform_chip(platform)
    if not layout.chip and usual and usual.side == layout.columns == layout.rows:
        return usual.name
    return layout.chip


def chip_decision(layout: Layout, platform: str) -> Decision:
    """What `expected_chip` chose, and why."""
    chip = expected_chip(layout, platform)
    if layout.chip:
        reason = "the layout is named after it"
    elif chip:
        reason = f"the layout names no chip, and has the size of platform {platform}"
    else:
        reason = f"the layout names no chip, and is not known to fit platform {platform}"
    choice = chip or f"any with {layout.columns} x {layout.rows} cells"
    return Decision("Chip", choice, reason, _SETTING)


def pm_intensities(cel: Cel, layout: Layout, chip: str) -> np.ndarray:
    """The array's values at `layout.pm_indices`. An empty `chip` accepts any name."""
    if chip and not same_chip(cel.chip, chip):
        found = f"is from chip {cel.chip}" if cel.chip else "names no chip"
        raise WrongChipError(
            f"{cel.name} {found}, but {chip} is expected. "
            f"Leave it out, or give its own layout; {_SETTING} sets the name to expect."
        )
    if (cel.columns, cel.rows) != (layout.columns, layout.rows):
        raise WrongChipError(
            f"{cel.name} has {cel.columns} x {cel.rows} cells, but the layout has "
            f"{layout.columns} x {layout.rows}. Leave it out, or give its own layout."
        )
    pm = cel.intensities[layout.pm_indices]
    # Quantile normalization would turn a blank scan into plausible-looking numbers.
    if has_majority(pm):
        raise InputError(
            f"{cel.name} is blank or saturated: most of its probes have the same intensity. "
            "Leave it out."
        )
    return pm
