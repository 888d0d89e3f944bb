"""`prodselect run`: Snakemake on the bundled workflow, from any folder."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import yaml

from prodselect.config.yaml_text import load_yaml
from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.runner.interrupts import held_back
from prodselect.storage.atomic import atomic_path
from prodselect.tables.text import decode_text

_CONFIG_FLAGS = ("--configfile", "--configfiles")
_PAIR_FLAGS = (
    *("--config", "-C", "--resources", "--res", "--default-resources", "--default-res"),
    *("--set-resources", "--set-threads", "--groups", "--group-components"),
)
_RESULT = re.compile(r".*(\.(html|tsv|parquet|png|svg)|provenance\.json)")


def run_workflow(flags: Sequence[str]) -> NoReturn:
    """Become Snakemake, so that it gets the signals and sets the exit code."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += _with_usable_files(_targets_first(flags))
    with held_back():
        os.execv(sys.executable, command)


def _targets_first(words: Sequence[str]) -> list[str]:
    """After a flag that takes several values, Snakemake would take a target for one more."""
    targets, others, flag, has_value = list[str](), list[str](), "", False
    for word in words:
        if word.startswith("-"):
            flag, has_value = word.partition("=")[0], "=" in word
            others.append(word)
        else:
            (targets if has_value and _is_target_after(flag, word) else others).append(word)
            has_value = True
    return [*targets, *others]


def _is_target_after(flag: str, word: str) -> bool:
    if flag in _CONFIG_FLAGS:
        is_own_file = Path(word).is_file() and not _RESULT.fullmatch(word)
        return not (is_own_file or word.lower().endswith((".yaml", ".yml")))
    return flag in _PAIR_FLAGS and "=" not in word


def _with_usable_files(words: Sequence[str]) -> Iterator[str]:
    flag = ""
    for word in words:
        if word.startswith("-"):
            flag, equals, value = word.partition("=")
            if not equals or flag not in (*_CONFIG_FLAGS, "--profile", "--config"):
                yield word
                continue
            yield flag
            word = value
        if flag in _CONFIG_FLAGS:
            word = readable_config(Path(own_or_bundled(word, "config")))
        elif flag == "--profile":
            word, flag = own_or_bundled(word, "profiles"), ""
        elif flag in ("--config", "-C"):
            key, _, value = word.partition("=")
            with suppress(yaml.YAMLError):  # Snakemake then takes it as text
                load_yaml(value, f"--config {key}")
        yield word


def own_or_bundled(name: str, folder: str) -> str:
    is_bundled = Path(name).parent == Path(folder) and (ROOT / name).exists()
    return str(ROOT / name) if is_bundled and not Path(name).exists() else name


def readable_config(path: Path) -> str:
    """`path`, or a UTF-8 copy of it: Snakemake reads no other encoding, and names no line."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"The config {path} cannot be read: {error.strerror}. Check the path, or write a new "
            "one with `prodselect init`."
        ) from error
    text, decisions = decode_text(content, str(path))
    try:
        is_mapping = isinstance(load_yaml(text, str(path)), dict)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(
            f"{path} is not valid YAML{where}: {getattr(error, 'problem', error)}. Indent with "
            "spaces, not tabs, and put a path with backslashes in 'single quotes'."
        ) from error
    if not is_mapping:
        raise InputError(
            f"{path} holds no `key: value` lines. `prodselect init` writes an example."
        )
    if text.encode() == content.replace(b"\r\n", b"\n"):
        return str(path)
    for decision in decisions:
        print(f"Note: {decision}", file=sys.stderr, flush=True)
    copy = Path(".snakemake", "configs", hashlib.sha256(content).hexdigest()[:12], path.name)
    with atomic_path(copy) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return str(copy)
