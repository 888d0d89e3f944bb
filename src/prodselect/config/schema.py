"""Checking a config against the schema, and filling in its defaults."""

import copy
import difflib
import math
import os
from collections.abc import KeysView, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any

import yaml

from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.core.wording import shortened

if TYPE_CHECKING:
    from jsonschema import ValidationError

_SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
_QUICK_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_MOST_FAULTS = 20
DEFAULT_PLATFORM = "GPL96"  # the schema has none, so that a config which names it can be told
_KINDS = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "a mapping of keys to values",
    "string": "text",
}


@cache
def load_schema() -> dict[str, Any]:
    schema: dict[str, Any] = yaml.load(_SCHEMA.read_bytes(), _QUICK_LOADER)
    return schema


def source_keys() -> dict[str, str]:
    """The keys that can name a dataset's data, each with what it names: see the schema."""
    keys = load_schema()["properties"]["datasets"]["items"]["properties"]
    return {key: entry["source"] for key, entry in keys.items() if "source" in entry}


def default_section(key: str) -> dict[str, Any]:
    section: dict[str, Any] = _conform({}, load_schema()["properties"][key])
    return section


def name_of_target(entry: str | Mapping[str, Any]) -> str:
    return entry if isinstance(entry, str) else entry["name"]


def checked_target(entry: Any, origin: str) -> Any:
    """One entry of `targets`."""
    return complete({"targets": [entry]}, origin)["targets"][0]


def complete(config: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """`config` with every default, or an error that names `origin` and each faulty key."""
    from jsonschema import Draft202012Validator

    schema = load_schema()
    settings: dict[str, Any] = _conform(config, schema)
    errors = islice(Draft202012Validator(schema).iter_errors(settings), _MOST_FAULTS)
    faults = list(map(_explain, errors))
    if faults:
        shown = " ".join(shortened(fault, 1000) for fault in faults)
        raise InputError(f"In {origin}: {shown} config/README.md explains every key.")
    return settings


def _conform(value: Any, schema: Mapping[str, Any]) -> Any:
    """Add defaults and restore types: `--config` hands nested values over as text."""
    kinds = _kinds(schema)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    elif isinstance(value, range | tuple | KeysView):
        value = list(value)
    elif hasattr(value, "tolist"):  # of NumPy or pandas
        value = value.tolist()
    if value is None and "default" in schema and "null" not in kinds:
        value = schema["default"]
    if isinstance(value, Mapping) and ("object" in kinds or not schema):
        known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
        defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
        entries = copy.deepcopy(defaults) | {str(key): entry for key, entry in value.items()}
        return {key: _conform(entry, known.get(key, other)) for key, entry in entries.items()}
    if "array" in kinds and value is not None:
        items = value if isinstance(value, list) else [value]
        return [_conform(item, schema.get("items", {})) for item in items]
    return _conform_scalar(value, kinds)


def _conform_scalar(value: Any, kinds: list[str]) -> Any:
    if isinstance(value, str):
        word = value.strip().lower()
        if "null" in kinds and word in ("null", "~", ""):
            return None
        if "boolean" in kinds and word in ("true", "false"):
            return word == "true"
        if "integer" in kinds or "number" in kinds:
            with suppress(ValueError):
                value = int(word) if "integer" in kinds else float(word)
    elif "string" in kinds and not isinstance(value, Mapping | list | bool | None):
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound
    if isinstance(value, float) and "integer" in kinds and value.is_integer():
        return int(value)
    return value


def _kinds(schema: Mapping[str, Any]) -> list[str]:
    kinds = schema.get("type", [])
    return [kinds] if isinstance(kinds, str) else kinds


def _explain(error: "ValidationError") -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.absolute_path)
    key = "".join(steps).lstrip(".")
    value: Any = error.instance
    schema: Any = error.schema
    match error.validator:
        case "additionalProperties":
            unknown = (name for name in value if name not in schema["properties"])
            return " ".join(_unknown_key(key, name, list(schema["properties"])) for name in unknown)
        case "enum":
            return f"{key} cannot be {value!r}; use one of {', '.join(schema['enum'])}."
        case "type" if isinstance(value, bool) and "string" in _kinds(schema):
            return f"{key} needs quotes: YAML reads a bare yes, no, on or off as true or false."
        case "type":
            return f"{key} must be {' or '.join(_KINDS[k] for k in _kinds(schema))}, not {value!r}."
        case "pattern" | "minItems" | "maxItems" if "description" in schema:
            return f"{key} must be {schema['description']}, not {value!r}."
        case "uniqueItems":
            return f"{key} lists something twice; remove the repeat."
    return f"{key}: {error.message}."


def _unknown_key(parent: str, name: str, known: list[str]) -> str:
    full = f"{parent}.{name}".lstrip(".")
    if near := difflib.get_close_matches(name.lower(), known, 1):
        return f"unknown key '{full}'; did you mean '{near[0]}'?"
    return f"unknown key '{full}'; remove it, or use one of {', '.join(known)}."
