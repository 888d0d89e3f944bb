"""One look for every figure, at a journal's sizes, drawn without pyplot's state or a display."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

from matplotlib import rc_context, style
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from prodselect.core.errors import InputError
from prodselect.report.figure_text import FONT, SMALL, TEXT, choose_glyphs, wrapped_to

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442")
BLUE, ORANGE = PALETTE[:2]
GREY, LIGHT_GREY = "#767676", "#c4c4c4"
ONE_COLUMN, TWO_COLUMNS = 89 / 25.4, 183 / 25.4  # inches
POINTS_AS_VECTORS = 5000  # in one figure; more are drawn as a bitmap
SCREEN_DPI = 200
NOTE_LINE = 0.11  # inches

_LOOK: dict[Any, Any] = {
    "axes.formatter.useoffset": False,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlepad": 4,
    "axes.titlesize": TEXT,
    "axes.titley": 1,  # which spares a search for the title's place
    "figure.dpi": SCREEN_DPI,
    "figure.labelsize": TEXT,
    "font.sans-serif": [FONT, "Arial"],
    "font.size": TEXT,
    "legend.columnspacing": 1.2,
    "legend.frameon": False,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.4,
    "lines.linewidth": 0.9,
    "lines.markersize": 4,
    "text.hinting": "no_hinting",  # so that text is as wide in every format
    "text.parse_math": False,  # a user's $ is a dollar sign
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {"major.size": 2.5, "major.width": 0.6, "major.pad": 2}.items()
    },
}
_FILES: dict[Any, Any] = {
    "pdf.fonttype": 42,  # TrueType, whose text stays editable
    "ps.fonttype": 42,
    "savefig.dpi": 300,
    "svg.fonttype": "none",  # text stays editable, and a browser finds glyphs that our font lacks
    "svg.hashsalt": "prodselect",  # without one, element ids are random
}
Arguments = ParamSpec("Arguments")


class NothingToDrawError(InputError):
    """The figure would be empty, so the files and the page go without it."""


class JournalFigure(Figure):
    """A figure that keeps its look and its real text wherever it is saved or shown."""

    def draw(self, renderer: RendererBase) -> None:
        with rc_context(_LOOK):  # ticks are made, and fonts found, only now
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages embeds its fonts when it closes, so the type must stay the one it will see then.
        with rc_context({} if isinstance(fname, PdfPages) else _FILES):
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        with house_style():
            self.savefig(stream := io.BytesIO(), format="png", dpi=SCREEN_DPI)
        return stream.getvalue(), {"width": round(125 * self.get_figwidth())}


@contextmanager
def house_style() -> Iterator[None]:
    """Whatever the user's matplotlibrc says."""
    with style.context(["default", _LOOK]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """For each function from data to a figure. The figure comes back laid out."""

    @wraps(draw)
    def drawn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        with house_style():
            figure = draw(*arguments, **keywords)
            choose_glyphs(figure)
            lay_out(figure)
        return figure

    return drawn


def new_figure(width: float, height: float, layout: str | None = "constrained") -> Figure:
    figure = JournalFigure((width, height), layout=layout)  # type: ignore[arg-type]
    FigureCanvasAgg(figure)  # whose renderer measures the text
    return figure


def noted_figure(
    width: float, height: float, note: str, is_by_hand: bool = True
) -> tuple[Figure, float]:
    """`height` inches to lay out above a footnote, and the inches that this takes."""
    lines = wrapped_to(note, width - 0.15, SMALL)
    foot = NOTE_LINE * len(lines) + 0.05
    figure = new_figure(width, height + foot, None)
    if not is_by_hand:
        share = foot / (height + foot)
        figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    if lines:
        place = {"transform": figure.dpi_scale_trans, "va": "bottom"}
        figure.text(0.06, 0.04, "\n".join(lines), place, size=SMALL, color="#555555")
    return figure, foot


def box(figure: Figure, *inches: float) -> tuple[float, float, float, float]:
    """Left, bottom, width and height, as the shares of the figure that `add_axes` takes."""
    left, bottom, width, height = (
        a / b for a, b in zip(inches, [*figure.get_size_inches()] * 2, strict=True)
    )
    return left, bottom, width, height


def lay_out(figure: Figure) -> None:
    """Once, for every format."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
