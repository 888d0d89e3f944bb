"""A field of the samples, read cell by cell. A cell that is not understood changes only itself."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

from prodselect.core.errors import listed
from prodselect.fields import words
from prodselect.fields.cells import Cell, canonical, read_cell, split_key
from prodselect.fields.kinds import COMMON, Kind, best_reading

MANY_STRAYS = 0.05  # of the samples with a value; leaving out more could bias the answer


@dataclass(frozen=True)
class Field:
    name: str
    key: str  # that stood before its values, as in `age: 54`
    kind: Kind
    unit: str
    spellings: list[str]  # each sample's cell as it was written, less the key; "" if missing
    cells: list[Cell | None]  # None if missing
    number_of: dict[Cell, float]  # of each level that the kind understands
    strays: frozenset[Cell]  # the levels that are left out, because it does not

    @cached_property
    def levels(self) -> Counter[Cell]:
        """With the number of samples in each."""
        return Counter(cell for cell in self.cells if cell and cell not in self.strays)

    @property
    def numbers(self) -> list[float]:
        return [self.number_of.get(cell, math.nan) if cell else math.nan for cell in self.cells]

    @property
    def has_many_strays(self) -> bool:
        counts = Counter(cell for cell in self.cells if cell in self.strays)
        is_common = max(counts.values(), default=0) >= COMMON
        return is_common or counts.total() > MANY_STRAYS * (counts.total() + self.levels.total())

    @property
    def is_binary(self) -> bool:
        """Whether all that it understands says yes or no."""
        return bool(self.number_of) and all(cell.truth is not None for cell in self.number_of)

    def with_common_strays(self) -> "Field":
        """With those as levels that many samples share, such as DMSO among doses."""
        counts = Counter(self.cells)
        is_level = self.kind is not Kind.LABELS  # whose strays are mixed, or of another field
        common = {
            cell
            for cell in self.strays
            if is_level and counts[cell] >= COMMON and not words.DENIAL.match(cell.word)
            if not (self.key and split_key(cell.text)[0])
        }
        return replace(self, strays=self.strays - common)

    def matching(self, wanted: Any) -> set[Cell]:
        """The levels that `wanted` names, as they are spelt or by what they say.

        Among yes and no, positive is 1. Among grades, 2 is G2, and stage II takes in stage IIA.
        """
        asked = _asked(wanted, self.key)
        truths = {cell.truth for cell in asked} if self.is_binary else set()
        grades = {cell.grade.number for cell in asked if cell.grade and cell.grade.is_whole}
        is_graded = self.kind in (Kind.GRADES, Kind.NUMBERS)
        return {
            level
            for level in self.levels
            if any(level.names & cell.names for cell in asked)
            or (level in self.number_of and level.truth in truths)
            or (is_graded and level.grade and level.grade.number in grades)
            or (self.kind is Kind.ORDERED and any(level.word == cell.word for cell in asked))
        }

    def tally(self, levels: Iterable[Cell] | None = None, most: int = 8) -> str:
        """Such as "positive (120), negative (64)". By default, of all its levels and strays."""
        counts = Counter(filter(None, self.cells))
        shown = counts.keys() if levels is None else set(levels)
        pairs = (pair for pair in counts.most_common() if pair[0] in shown)
        return listed((f"{cell.text[:40]} ({count:,})" for cell, count in pairs), most)


def read_field(name: str, texts: Sequence[str], wanted: Any = None) -> Field:
    """`wanted` are the levels that the user names. They are never taken as missing or stray."""
    from prodselect.tables.vocabulary import without_missing  # the Snakefile imports this module

    parts = list(map(split_key, texts))
    key = _key_of(list(compress(parts, texts)))
    names = {name for cell in _asked(wanted, key) for name in cell.names}
    values = (
        value if found == key else text for text, (found, value) in zip(texts, parts, strict=True)
    )
    spellings = without_missing([value.strip() for value in values])
    cells = [read_cell(canonical(text)) if text else None for text in spellings]
    levels = Counter(c for c in cells if c and (c.names & names or not c.is_unknown))
    others = {
        canonical(t) for t, (found, _) in zip(texts, parts, strict=True) if found not in ("", key)
    }
    foreign = {cell for cell in levels if key and cell.text in others}  # of another field
    kind, numbers, unit = best_reading(Counter({c: levels[c] for c in levels if c not in foreign}))
    known = {cell for cell in levels if cell.names & names or not math.isnan(numbers.get(cell, 0))}
    numbers = {cell: number for cell, number in numbers.items() if not math.isnan(number)}
    # A sheet with several rows for a sample joins their values, of which one may be wanted.
    mixed = {c for c in known if any(read_cell(part).names & names for part in c.text.split("; "))}
    strays = foreign | mixed if kind is Kind.LABELS else known - numbers.keys()
    longest = {cell.label: cell for cell in sorted(known, key=lambda c: (len(c.text), c.text))}
    usual = {cell: longest[cell.label] if kind is Kind.LABELS else cell for cell in known}
    return Field(
        name,
        key,
        kind,
        unit,
        [text if cell in known else "" for text, cell in zip(spellings, cells, strict=True)],
        [usual.get(cell) if cell else None for cell in cells],
        numbers,
        frozenset(cell for cell in strays if not cell.names & names),
    )


def as_list(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _key_of(parts: Sequence[tuple[str, str]]) -> str:
    """Most cells have it, with more than one value. Otherwise it is a part of the labels."""
    keys = Counter(key for key, _ in parts)
    key = max(keys, key=keys.__getitem__, default="")
    is_varied = len({value for found, value in parts if found == key}) > 1
    return key if 2 * keys[key] > len(parts) and is_varied else ""


def _asked(wanted: Any, key: str) -> list[Cell]:
    texts = (str(level).strip() for level in as_list(wanted))
    bare = (split_key(text)[1] if split_key(text)[0] == key else text for text in texts)
    return [read_cell(canonical(text)) for text in bare]
