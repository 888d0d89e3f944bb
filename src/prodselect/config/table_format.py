"""What a user can say about a table, where detection is wrong or cannot tell."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NoReturn, Self

from prodselect.core.errors import InputError

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_SPELLINGS: dict[str, Mapping[str, Any]] = {
    "delimiter": {**DELIMITERS, "\\t": "\t"},
    "decimal": {"point": ".", "dot": ".", "comma": ","},
    "row_names": {"true": True, "false": False},
}
_CHOICES: dict[str, tuple[Any, ...]] = {
    "decimal": (".", ","),
    "row_names": (True, False),
    "bulk": (True, False),
    "samples_in": ("rows", "columns"),
    "repeated_rows": ("highest_mean", "mean", "sum", "first", "error"),
    "infinite": ("missing", "error"),
}
_LISTS = ("skip_rows", "text_columns", "missing", "measurements")


@dataclass(frozen=True)
class TableFormat:
    """Overrides for reading one table; None means detect. docs/file-formats.md explains each.

    `key` is no override but the config key that holds them, for use in messages.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    row_names: bool | None = None
    skip_rows: tuple[int, ...] = ()
    samples_in: str | None = None
    id_column: str | None = None
    gene_column: str | None = None
    text_columns: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    repeated_rows: str | None = None
    infinite: str = "missing"
    repair_dates: bool = True
    key: str = "format"
    measurements: tuple[str, ...] = ()
    assay: str | None = None
    object: str | None = None
    files: str | None = None
    bulk: bool = False

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in (None, *choices):
                self._refuse(option, " or ".join(map(repr, choices)))
        if not isinstance(self.repair_dates, bool):
            self._refuse("repair_dates", "true or false")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            self._refuse("delimiter", f"one character, or one of {', '.join(DELIMITERS)}")
        if self.header_row is not None and not _is_row_number(self.header_row):
            self._refuse("header_row", "a line number, counted from 1")
        if not all(map(_is_row_number, self.skip_rows)):
            self._refuse("skip_rows", "line numbers, counted from 1")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except LookupError:
                self._refuse("encoding", "an encoding such as utf-8, utf-16, cp1252 or gbk")

    @classmethod
    def from_mapping(cls, settings: Mapping[str, Any] | None, key: str = "format") -> Self:
        """Build from the config's mapping under `key`. Values may be command-line strings."""
        options = [field.name for field in fields(cls) if field.name != "key"]
        given = {name: value for name, value in (settings or {}).items() if value is not None}
        for name in given:
            if name not in options:
                raise InputError(f"{key}.{name} is not a setting. Use {', '.join(options)}.")
        return cls(key=key, **{name: _typed(name, value) for name, value in given.items()})

    def setting(self, option: str) -> str:
        """The config key of `option`, such as `sample_sheet_format.decimal`."""
        return f"{self.key}.{option}"

    def _refuse(self, option: str, allowed: str) -> NoReturn:
        raise InputError(
            f"{self.setting(option)} cannot be {getattr(self, option)!r}. Give {allowed}."
        )


def _is_row_number(value: Any) -> bool:
    return isinstance(value, int) and value >= 1


def _typed(option: str, value: Any) -> Any:
    if option in _LISTS:
        items = value if isinstance(value, list | tuple) else str(value).split(",")
        item_kind = "header_row" if option == "skip_rows" else "id_column"
        return tuple(_typed(item_kind, str(item).strip()) for item in items)
    text = str(value)
    if option == "header_row":
        return int(text) if re.fullmatch("[0-9]+", text) else text
    spellings = _SPELLINGS.get("row_names" if option in ("repair_dates", "bulk") else option, {})
    return spellings.get(text.lower(), text.lower() if option in _CHOICES else text)


DETECT = TableFormat()
