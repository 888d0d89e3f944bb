"""A figure as PNG, SVG and PDF. The same data give the same bytes, whatever the date."""

import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from matplotlib.figure import Figure

from prodselect.report.figure_style import SCREEN_DPI, NothingToDrawError, house_style
from prodselect.storage.atomic import atomic_path

# The creator tells our files from a user's: see runner/ownership.py.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": "prodselect"},
    "svg": {"Creator": "prodselect", "Date": None},
    "pdf": {"Creator": "prodselect", "Producer": None, "CreationDate": None},
}
_SHAPE = re.compile(rb"<(?:path|use) [^>]*>")
_MARKERS = re.compile(rb'<use [^>]*?( style="[^"]*")/>(?:\s*<use [^>]*?\1/>)+')


def write_figures(folder: Path, figures: Mapping[str, Callable[[], Figure]]) -> None:
    """By name. One that has nothing to show is left out."""
    for name, draw in figures.items():
        with suppress(NothingToDrawError):
            figure = draw()
            for kind in _METADATA:
                with atomic_path(folder / f"{name}.{kind}") as scratch:
                    scratch.write_bytes(figure_bytes(figure, kind))


def figure_bytes(figure: Figure, kind: str) -> bytes:
    stream, dpi = io.BytesIO(), SCREEN_DPI if kind == "png" else None
    with house_style():
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return _compact(stream.getvalue()) if kind == "svg" else stream.getvalue()


def _compact(svg: bytes) -> bytes:
    """Half the size: places to a hundredth of a point, and one style for a run of markers."""
    svg = _SHAPE.sub(lambda shape: re.sub(rb"(\.\d\d)\d+| \n", rb"\1", shape[0]), svg)
    return _MARKERS.sub(
        lambda run: b"<g%s>%s</g>" % (run[1], re.sub(re.escape(run[1]) + rb"|\n *", b"", run[0])),
        svg,
    )
