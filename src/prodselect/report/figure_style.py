"""One look for every figure, drawn without pyplot's global state or a display."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from prodselect.storage.atomic import atomic_path

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442")
GREY = "#767676"

_STYLE: dict[str, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
    "svg.fonttype": "none",  # text stays editable, and a browser finds glyphs that our font lacks
    "svg.hashsalt": "prodselect",  # without one, element ids are random
    "text.parse_math": False,  # a user's $ is a dollar sign
}
_WITHOUT_STAMPS: dict[str, dict[str, str | None]] = {
    "png": {"Software": None},
    "svg": {"Creator": "prodselect", "Date": None},
    "pdf": {"Creator": "prodselect", "Producer": None, "CreationDate": None},
}


@contextmanager
def saved_figure(*destinations: Path, size: tuple[float, float]) -> Iterator[Figure]:
    """Yield a figure of `size` inches, then save it to each PNG, SVG or PDF destination.

    The same drawing gives the same bytes, whatever the date or the user's matplotlibrc.
    """
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        for destination in destinations:
            kind = destination.suffix.removeprefix(".")
            with atomic_path(destination) as scratch:
                figure.savefig(scratch, format=kind, metadata=_WITHOUT_STAMPS[kind])
            figure.set_layout_engine(None)  # the first layout serves the other formats


def png_and_svg(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.{kind}" for kind in _WITHOUT_STAMPS]
