"""The flags of `prodselect select` as config keys, and config keys in messages as those flags."""

import argparse
import re
from contextlib import suppress
from typing import Any

import yaml

from prodselect.config.schema import load_schema
from prodselect.errors import InputError

_OWN_FLAGS = ("annotation", "platform", "scale", "criterion", "seed", "sample_sheet", "covariates")
_NESTED_FLAGS = {"screen.keep": "--keep", "methods": "--method"}
_LISTS = ("covariates", "categorical_covariates")


def config_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """An option that was not given is None, which stands for the config's default."""
    config = {key: getattr(arguments, key) for key in _OWN_FLAGS}
    config["methods"], config["screen"] = [arguments.method], {"keep": arguments.keep}
    config["normalization"] = {"quantile": False if arguments.no_quantile else None}
    for entry in *(f"format.{entry}" for entry in arguments.format), *arguments.set:
        key, equals, value = entry.partition("=")
        *parents, last = key.split(".")
        holder = config
        for parent in parents:
            holder = holder.setdefault(parent, {}) if isinstance(holder, dict) else holder
        if not equals or not isinstance(holder, dict):
            raise InputError("--format and --set take KEY=VALUE, as in --format samples_in=rows.")
        holder[last] = _parsed(value)
    for key in _LISTS:
        if given := config.get(key):
            names = given if isinstance(given, str) else ",".join(map(str, given))
            config[key] = list(filter(None, names.split(",")))
    return config


def _parsed(value: str) -> object:
    """Lists and mappings are written as in the config. A pattern such as [AB].* stays text."""
    if value[:1] + value[-1:] in ("[]", "{}"):
        with suppress(yaml.YAMLError):
            return yaml.safe_load(value)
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
        verb, key, word, to = (part or "" for part in found.groups())
        start = f"{verb} " if verb else ""
        if key in _OWN_FLAGS or key in _NESTED_FLAGS:
            flag = _NESTED_FLAGS.get(key, f"--{key.replace('_', '-')}")
            return start + flag + (f" to {word}" if word else to)
        flag = f"--format {key[7:]}" if key.startswith("format.") else f"--set {key}"
        start = {"Set": "Add ", "set": "add "}.get(verb, start)
        return f"{start}{flag}={word or 'VALUE'}{', giving ' if to else ''}"

    return re.sub(f"{pattern}(?:{value})?", as_flag, message)
