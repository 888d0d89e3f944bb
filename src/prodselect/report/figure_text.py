"""Text in figures: its sizes, fitting it to the room that it has, and fonts for other scripts."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from itertools import accumulate
from unicodedata import category

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from prodselect.core.wording import short_label
from prodselect.report.interval_text import interval_numbers

FONT = "DejaVu Sans"  # matplotlib brings it along, so every machine draws the same
TEXT, SMALL = 7, 6  # points


def width_of(text: str, size: float = TEXT) -> float:
    """In inches."""
    return size * sum(map(_letter_width, text))


def fitted(text: str, inches: float, size: float = TEXT, form: str = "{}") -> str:
    """`form` with a user's text in it, which is cut short if the whole would be too wide."""
    text, room = short_label(text, len(text)), inches - width_of(form.format(""), size)
    if width_of(text, size) > room:
        widths = accumulate(width_of(letter, size) for letter in "…" + text)
        text = text[: max(sum(width <= room for width in widths) - 1, 1)].rstrip() + "…"
    return form.format(text)


def wrapped_to(text: str, inches: float, size: float = TEXT) -> list[str]:
    lines: list[str] = []
    for word in (fitted(word, inches, size) for word in text.split()):
        if lines and width_of(f"{lines[-1]} {word}", size) <= inches:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def estimate_text(estimate: float, low: float, high: float, is_ratio: bool) -> str:
    if not low <= high:
        return "not estimable"
    numbers = interval_numbers(estimate, low, high, is_ratio)
    return "{} ({} to {})".format(*numbers).replace("-", "\N{MINUS SIGN}")


def distinct_names(genes: Iterable[str], symbol_of: Callable[[str], str]) -> dict[str, str]:
    """By gene, its symbol, or the data's own name if another of them has that symbol too."""
    symbols = {gene: symbol_of(gene) for gene in genes}
    counts = Counter(symbols.values())
    return {gene: gene if counts[symbol] > 1 else symbol for gene, symbol in symbols.items()}


def p_text(p_value: float, start: str = "p = ") -> str:
    if not p_value >= 0:
        return f"{start}NA"
    if p_value < 1e-300:
        return f"{start.removesuffix('= ')}< 1e-300"
    return start + (f"{p_value:.1e}" if p_value < 1e-4 else f"{p_value:#.2g}")


def choose_glyphs(figure: Figure) -> None:
    """Letters that our font lacks, such as Chinese, come from an installed font that has them."""
    for text in figure.findobj(Text):
        if hasattr(text, "set_fontfeatures"):  # from matplotlib 3.11, which also joins f and i
            text.set_fontfeatures(["-liga"])  # a PDF would hold the font again for such a pair
        others = {_family_with(letter) for letter in text.get_text() if not letter.isascii()}
        if others := others - {FONT}:
            text.set_fontfamily([FONT, *sorted(others), "sans-serif"])


@cache
def _family_with(letter: str) -> str:
    plain = (font for font in fontManager.ttflist if (font.style, font.weight) == ("normal", 400))
    families = sorted({font.name for font in plain if not font.name.startswith("Last Resort")})
    for family in FONT, *families:
        with suppress(OSError, RuntimeError):  # a font that was removed, or cannot be read
            font = get_font(findfont(FontProperties(family=[family])))
            is_truetype = font.get_sfnt_table("maxp")["version"] == (1, 0)  # type: ignore[index]
            if is_truetype and font.get_char_index(ord(letter)):
                return family
    return FONT


@cache
def _letter_width(letter: str) -> float:
    """In inches at one point. A letter that our font lacks counts as its wide placeholder."""
    font = FontProperties(family=[FONT], size=1)
    wide, narrow = (
        text_to_path.get_text_width_height_descent(f"|{text}|", font, False)[0]
        for text in (letter, "")
    )
    # A combining mark, when it is alone, is measured with a dotted circle as its base.
    return min(float(wide - narrow), 1.2 if category(letter).startswith("M") else 2) / 72
