"""YAML that users write. A few lines of it can nest too deep to load, or stand for billions."""

from collections.abc import Mapping
from typing import Any

import yaml

from prodselect.core.errors import InputError

MAX_DEPTH, MAX_VALUES = 30, 500_000
_CHARACTERS_PER_VALUE = 50


def load_yaml(text: str, origin: str) -> Any:
    """Bad syntax raises `yaml.YAMLError`, since some callers then take `text` as it is."""
    size_of: dict[str | None, int] = {}  # by anchor
    unclosed: list[tuple[str | None, int]] = []
    total = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unclosed.pop()
            size_of[anchor] = total - before
        elif isinstance(event, yaml.ScalarEvent):
            size_of[event.anchor] = _size(event.value)
            total += size_of[event.anchor]
        elif isinstance(event, yaml.AliasEvent):
            total += size_of.get(event.anchor, 1)
        _check(len(unclosed), total, origin)
    try:
        loaded = yaml.safe_load(text)
    except (ValueError, RecursionError) as error:  # a date such as 2024-13-01; a chain of merges
        raise yaml.YAMLError(error) from error
    check_size(loaded, origin)
    return loaded


def check_size(loaded: Any, origin: str) -> None:
    """For what another program has loaded. Its aliases are still shared, and so still small."""
    level, depth, total = [loaded], 0, 0
    while level:
        inner: list[Any] = []
        for value in level:
            if isinstance(value, Mapping | list | tuple):
                inner += [*value, *value.values()] if isinstance(value, Mapping) else value
            total += _size(value)
            _check(depth, total + len(inner), origin)
        level, depth = inner, depth + 1


def _size(value: object) -> int:
    return 1 + (len(value) // _CHARACTERS_PER_VALUE if isinstance(value, str) else 0)


def _check(depth: int, total: int, origin: str) -> None:
    if depth > MAX_DEPTH:
        fault = f"lists or mappings nest more than {MAX_DEPTH} deep"
    elif total > MAX_VALUES:
        fault = f"there are more than {MAX_VALUES:,} values, once aliases (*name) are written out"
    else:
        return
    raise InputError(
        f"In {origin}: {fault}, which no config needs. Check that it is the one you meant, or "
        "write a new one with `prodselect init`."
    )
