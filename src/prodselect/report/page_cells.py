"""Columns as the text that a page shows, packed so that whole tables fit into it.

Every number is formatted here, so a table, its download and the search box cannot disagree.
"""

import base64
import json
import math
import re
import zlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

SEPARATOR = "\t"  # between the parts of a cell, such as an estimate and the ends of its interval
FIRST_DIGIT, BASE = 35, 90  # cells.js reads the codes in these digits
LEAST_CHANCE = 1e-300
_UNPRINTABLE = re.compile(r"[\x00-\x1f\ud800-\udfff]+")


class Cells(NamedTuple):
    """A column's distinct texts, and each row's number among them. A missing value is empty."""

    texts: list[str]
    codes: np.ndarray

    @classmethod
    def of_text(cls, values: Iterable[object]) -> Self:
        texts = [value if isinstance(value, str) else "" for value in values]
        numbers = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        codes = np.fromiter(map(numbers.__getitem__, texts), int, len(texts))
        return cls([_UNPRINTABLE.sub(" ", text).strip() for text in numbers], codes)

    @classmethod
    def of_numbers(cls, values: ArrayLike, written: Callable[[float], str]) -> Self:
        codes, distinct = pd.factorize(np.asarray(values, float), use_na_sentinel=False)
        return cls(["" if math.isnan(x) else written(x) for x in distinct.tolist()], codes)

    @classmethod
    def fixed(cls, values: ArrayLike, decimals: int, sign: str = "+") -> Self:
        rounded = np.round(np.asarray(values, float), decimals) + 0.0  # which turns -0.0 into 0.0
        return cls.of_numbers(rounded, f"{{:{sign}.{decimals}f}}".format)

    @classmethod
    def estimates(cls, values: ArrayLike) -> Self:
        """Three significant digits, whatever the scale of the user's values."""
        return cls.of_numbers(_significant(values, 3), lambda x: f"{x:#.3g}".removesuffix("."))

    @classmethod
    def chances(cls, values: ArrayLike) -> Self:
        """p-values or q-values."""
        rounded = _significant(np.maximum(np.asarray(values, float), LEAST_CHANCE), 2)
        return cls.of_numbers(rounded, lambda p: "<" * (p < 1.05 * LEAST_CHANCE) + f"{p:.2g}")

    @classmethod
    def shares(cls, values: ArrayLike) -> Self:
        return cls.of_numbers(np.round(np.asarray(values, float), 2), "{:.0%}".format)

    @classmethod
    def joined(cls, *parts: "Cells") -> Self:
        sizes = [max(len(part.texts), 1) for part in parts]
        codes, distinct = pd.factorize(np.ravel_multi_index([p.codes for p in parts], sizes))
        texts = (
            np.array(part.texts, object)[at]
            for part, at in zip(parts, np.unravel_index(distinct, sizes), strict=True)
        )
        return cls([SEPARATOR.join(each).rstrip() for each in zip(*texts, strict=True)], codes)

    @classmethod
    def names(cls, shown: Iterable[str], own: Iterable[str]) -> Self:
        """Such as today's symbol, and then the data's name for the gene if that differs."""
        pairs = [(a or b, b if a and a != b else "") for a, b in zip(shown, own, strict=True)]
        return cls.joined(*(cls.of_text(pair[side] for pair in pairs) for side in (0, 1)))

    def parts(self, row: int) -> list[str]:
        return self.texts[self.codes[row]].split(SEPARATOR)

    def as_json(self) -> list[Any]:
        """The texts, and a string for each digit of the codes. Those compress well."""
        digits, rest = [], self.codes
        while rest.any():
            rest, digit = np.divmod(rest, BASE)
            digits.append((digit + FIRST_DIGIT).astype(np.uint8).tobytes().decode())
        return [self.texts, digits]


def packed(data: object) -> str:
    """Compressed JSON in base 64, which no user's text can break out of."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _significant(values: ArrayLike, digits: int) -> np.ndarray:
    values = np.asarray(values, float)
    is_usual = np.isfinite(values) & (np.abs(values) >= LEAST_CHANCE)
    unit = 10 ** (np.floor(np.log10(np.abs(np.where(is_usual, values, 1)))) - digits + 1)
    return np.round(values / unit) * unit
