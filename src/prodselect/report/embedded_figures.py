"""Saved figures as the macro of templates/figures.html takes them. It needs no matplotlib."""

import base64
import re
from pathlib import Path
from typing import NamedTuple

PIXELS_PER_POINT = 1.75  # so that a figure's text of 7 points is 12 pixels high


class EmbeddedFigure(NamedTuple):
    svg: str  # a data address, as is the PDF
    pdf: str
    width: int  # in pixels
    file: str  # the name of a download, without its suffix


def embedded_figures(folder: Path) -> dict[str, EmbeddedFigure]:
    """By name. A folder that does not exist has none."""
    return {path.stem: embedded_figure(path, f"{folder.name}_") for path in folder.glob("*.svg")}


def embedded_figure(path: Path, prefix: str = "") -> EmbeddedFigure:
    """`path` is any of the figure's files."""
    svg, pdf = (path.with_suffix(suffix).read_bytes() for suffix in (".svg", ".pdf"))
    return EmbeddedFigure(
        data_address("image/svg+xml", svg),
        data_address("application/pdf", pdf),
        round(PIXELS_PER_POINT * float(re.findall(rb'width="([\d.]+)pt"', svg)[0])),
        prefix + path.stem,
    )


def data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
