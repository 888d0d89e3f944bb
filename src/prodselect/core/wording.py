"""Numbers, lists and users' names as they read in a sentence."""

import math
from collections.abc import Iterable

UNDEFINED = "\N{EN DASH}"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float | None) -> str:
    """Three significant digits, whatever the scale of the user's values."""
    if value is None or math.isnan(value):
        return UNDEFINED
    return f"{value:#.3g}".removesuffix(".")


def signed(value: float, decimals: int = 1) -> str:
    return UNDEFINED if math.isnan(value) else f"{value:+.{decimals}f}"


def chance(value: float) -> str:
    """A p-value or a q-value."""
    return "<0.0001" if value < 1e-4 else f"{value:.2g}"


def change(before: float, after: float) -> str:
    return number(before) if math.isnan(after) else f"{number(before)} → {number(after)}"


def percent(share: float) -> str:
    """A share that is neither none nor all is never rounded to either."""
    if math.isnan(share):
        return UNDEFINED
    return "<1%" if 0 < share <= 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    words = list(names)
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def short_label(text: str, width: int = 24) -> str:
    """One line without control characters, which would break an SVG file or steer a terminal."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return shortened(plain, width)


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."
