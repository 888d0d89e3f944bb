"""The commands' flags as config keys, and config keys in messages as those flags."""

import argparse
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import yaml

from prodselect.config.schema import load_schema
from prodselect.config.yaml_text import load_yaml
from prodselect.core.errors import InputError
from prodselect.core.wording import shortened
from prodselect.fields.field import as_list

_OWN_FLAGS = (
    "annotation",
    "platform",
    "scale",
    "criterion",
    "seed",
    "sample_sheet",
    "covariates",
    "compare_by",
)
_NESTED_FLAGS = {"screen.keep": "--keep", "methods": "--method"}
_LISTS = ("covariates", "categorical_covariates")
# A colon is a sign only if there is no other, since GEO's headings end in :ch1.
_CONDITION = re.compile(r"\s*(?:([^<>=!]+?)\s*([<>!=]=|=[<>]|[<>=])|([^:]+?)\s*(:))\s*(.*)")


def config_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only what was given, since any key overrules that of the bundled example."""
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    config = {key: given[key] for key in _OWN_FLAGS if key in given}
    if "method" in given:
        config["methods"], config["screen"] = [arguments.method], {"keep": arguments.keep}
    if arguments.no_quantile:
        config["normalization"] = {"quantile": False}
    for entry in *(f"format.{entry}" for entry in arguments.format), *arguments.set:
        key, equals, value = entry.partition("=")
        *parents, last = key.split(".")
        holder = config
        for parent in parents:
            holder = holder.setdefault(parent, {}) if isinstance(holder, dict) else holder
        if not equals or not isinstance(holder, dict):
            raise InputError("--format and --set take KEY=VALUE, as in --format samples_in=rows.")
        holder[last] = parsed(value)
        if parents[-1:] in (["include"], ["exclude"]) and re.fullmatch(r"\[\w+\]", value):
            logging.getLogger(__name__).warning(
                "Note: took %s as a list of one pattern. For a choice of letters, write (%s).",
                *(value, value),
            )
    if entries := given.get("adjust_for"):
        variables = (variable for entry in entries for variable in _variables(entry))
        config["adjust_for"] = [*as_list(config.get("adjust_for")), *variables]
    if entries := given.get("where"):
        config["where"] = _conditions(entries, config.get("where"))
    for key in _LISTS:
        if key in config:
            entries = config[key] if isinstance(config[key], list) else [config[key]]
            config[key] = [name for entry in entries for name in str(entry).split(",") if name]
    return config


def _variables(entry: str) -> list[Any]:
    """Names with commas between them, or a mapping or a list as in the config."""
    if not isinstance(value := parsed(entry), str):
        return value if isinstance(value, list) else [value]
    return [name.strip() for name in entry.split(",") if name.strip()]


def _conditions(entries: list[str], earlier: Any) -> dict[str, Any]:
    """Such as er=negative, stage=III,IV and age<50, or a mapping as in the config."""
    where = dict(earlier) if isinstance(earlier, dict) else {}
    for entry in entries:
        given: Any = parsed(entry)
        if found := isinstance(given, str) and _CONDITION.fullmatch(entry):
            name, sign, rest = (group for group in found.groups() if group is not None)
            parts = [part.strip() for part in rest.split(",")]
            if any(map(_CONDITION.fullmatch, parts[1:])):
                raise InputError(f"Give each condition of '{entry}' a --where of its own.")
            start = "" if sign in ("=", "==", ":") else f"{sign} "
            given = {name: [start + part for part in parts]}
        if not isinstance(given, dict):
            raise InputError(
                f"--where cannot be '{entry}'. Write it as in --where er=negative --where 'age<50'."
            )
        for name, wanted in given.items():
            if name in where:
                wanted = [*as_list(where[name]), *as_list(wanted)]
                if not all(str(value).startswith(("<", ">", "=<", "=>", "!=")) for value in wanted):
                    raise InputError(f"--where names {name} twice. List its levels with commas.")
            where[name] = wanted
    return where


def parsed(value: str) -> object:
    """Lists and mappings are written as in the config. A pattern such as [AB].* stays text."""
    if value[:1] + value[-1:] in ("[]", "{}"):
        with suppress(yaml.YAMLError):
            return load_yaml(value, f"the argument {shortened(value, 40)}")
    return value


def with_flags(message: str) -> str:
    """Name each config key in `message` as the flag that sets it."""
    top = load_schema()["properties"]
    sections = [key for key, entry in top.items() if entry.get("type") == "object"]
    key = r"(?!tsv|csv|txt|yaml|xls|gz|parquet)[a-z_]{3,}(?:\.sample)?"
    dotted = rf"(?:format|{'|'.join(sections)})\.{key}"
    bare = "|".join((*_OWN_FLAGS, *_LISTS, "methods"))
    lead = r"[Ss]et|[Cc]orrect|[Cc]heck|under|arguments:"
    value = r" to ([\w.]*\w)(?=[.,;]|$| or | if )|( to )"
    pattern = rf"(?<![\w/.-])(?:({lead}) )?((?(1)(?:{dotted}|{bare})|{dotted}))\b(?![/-]|\.\w)"

    def as_flag(found: re.Match[str]) -> str:
        verb, key, word, to = (group or "" for group in found.groups())
        start = f"{verb} " if verb else ""
        if key in _OWN_FLAGS or key in _NESTED_FLAGS:
            flag = _NESTED_FLAGS.get(key, f"--{key.replace('_', '-')}")
            return start + flag + (f" to {word}" if word else to)
        flag = f"--format {key[7:]}" if key.startswith("format.") else f"--set {key}"
        start = {"Set": "Add ", "set": "add "}.get(verb, start)
        return f"{start}{flag}={word or 'VALUE'}{', giving ' if to else ''}"

    return re.sub(f"{pattern}(?:{value})?", as_flag, message)


@contextmanager
def notes_with_flags(*, are_shown: bool = True) -> Iterator[None]:
    """Show the library's warnings on standard error, in terms of flags, or else hide them."""
    handler = logging.StreamHandler() if are_shown else logging.NullHandler()
    handler.setFormatter(_WithFlags())
    handler.setLevel(logging.WARNING)
    logging.getLogger("prodselect").addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger("prodselect").removeHandler(handler)


class _WithFlags(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return with_flags(record.getMessage())
