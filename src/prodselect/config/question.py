"""The parts of a config that say what is asked: `adjust_for`, `where` and `links`."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from prodselect.config.schema import complete, name_of_target
from prodselect.core.errors import InputError

Entry = str | Mapping[str, Any]  # a variable, as the config writes it
NEGATION = "!="
_SIGNED = re.compile(r"([<>]=?|!=|[\u2264\u2265])\s*(.*)")


@dataclass(frozen=True)
class Condition:
    """An entry of `where`."""

    variable: Entry
    values: tuple[str, ...]  # levels of which a sample needs one, or thresholds that it must meet
    split_by: str = ""  # a percentile is taken within each of its values

    @property
    def is_negated(self) -> bool:
        return self.values[0].startswith(NEGATION)

    @property
    def levels(self) -> list[str]:
        return [value.removeprefix(NEGATION).strip() for value in self.values]

    def __str__(self) -> str:
        name = name_of_target(self.variable)
        if all(signed := [_SIGNED.fullmatch(value) for value in self.values]):
            return f"{name} " + " and ".join(f"{each[1]} {each[2]}" for each in signed if each)
        return f"{name} = {' or '.join(self.values)}"


@dataclass(frozen=True)
class Question:
    """What applies to every cohort, and to every target and link."""

    adjust_for: tuple[Entry, ...] = ()
    where: tuple[Condition, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.adjust_for or self.where)

    @property
    def variables(self) -> list[Entry]:
        return [*self.adjust_for, *(condition.variable for condition in self.where)]

    @property
    def where_text(self) -> str:
        return "; ".join(map(str, self.where))


def question_of(config: Mapping[str, Any], known: Sequence[Mapping[str, Any]] = ()) -> Question:
    """A name under `adjust_for` may be that of a `known` variable, but never that of a target."""
    adjust_for = tuple(_among(entry, known) for entry in config["adjust_for"])
    variables, split_by = [*described(config), *known], (config["split_by"] or "").strip().lower()
    where = (_condition(key, value, variables, split_by) for key, value in config["where"].items())
    return Question(adjust_for, tuple(where))


def links_of(config: Mapping[str, Any]) -> dict[str, tuple[Entry, Entry]]:
    """By the name of its folder, each link's two variables."""
    links: dict[str, tuple[Entry, Entry]] = {}
    for first, second in config["links"]:
        name = link_name(first, second)
        if name.casefold() in map(str.casefold, links):
            raise InputError(f"Two links would share the folder {name}. Remove or rename one.")
        links[name] = named(first, config), named(second, config)
    return links


def checked_link(first: Any, second: Any, origin: str) -> tuple[Entry, Entry]:
    """One entry of `links`."""
    first, second = complete({"links": [[first, second]]}, origin)["links"][0]
    return first, second


def link_name(first: Entry, second: Entry) -> str:
    return f"{name_of_target(first)}_{name_of_target(second)}"


def named(entry: Entry, config: Mapping[str, Any]) -> Entry:
    """A bare name stands for the variable that the config describes under it, if there is one."""
    return _among(entry, described(config))


def _among(entry: Entry, variables: Iterable[Mapping[str, Any]]) -> Entry:
    return next((each for each in variables if each["name"] == entry), entry)


def mappings_in(config: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Every variable that the config writes as a mapping."""
    yield from described(config)
    yield from _mappings(config["where"].values())


def described(config: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    sides = (side for link in config.get("links", ()) for side in link)
    return _mappings((*config["targets"], *config.get("adjust_for", ()), *sides))


def _mappings(entries: Iterable[Any]) -> Iterator[dict[str, Any]]:
    return (entry for entry in entries if isinstance(entry, dict))


def _condition(
    name: str, wanted: Any, variables: Sequence[Mapping[str, Any]], split_by: str
) -> Condition:
    variable = _among(name, variables)
    if isinstance(wanted, Mapping):
        keys = {key: wanted[key] for key in wanted if key != "is"}
        keys |= {"field": name} if keys and keys.keys() <= {"level", "against"} else {}
        variable = {"name": name, **keys} if keys else variable
        wanted = wanted.get("is", True if "level" in keys else None)
    items = wanted if isinstance(wanted, list) else [wanted]
    texts = (("no", "yes")[v] if isinstance(v, bool) else str(v).strip() for v in items)
    values = tuple(re.sub(r"^=([<>])", r"\1=", text) for text in texts)
    if not values or any(v is None or v == "" or isinstance(v, Mapping | list) for v in items):
        raise InputError(
            f"where says nothing of which {name} to choose. Write a level or a threshold, as in "
            '{er: negative, age: "< 50"}. A variable that is written as a mapping has it under is.'
        )
    if len({value.startswith(NEGATION) for value in values}) > 1:
        raise InputError(f"where has {name} both with and without {NEGATION}. Keep one kind.")
    return Condition(variable, values, split_by)
