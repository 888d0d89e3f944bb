"""Fields of a frozen dataclass that are computed when they are first read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, cast

Value = TypeVar("Value")


@dataclass(frozen=True)
class _Deferred:
    preliminary: object
    compute: Callable[[], object]


def defer(preliminary: Value, compute: Callable[[], Value]) -> Value:
    """What a field of a `Deferring` record may be given instead of its value."""
    return cast(Value, _Deferred(preliminary, compute))


class _Plain:
    pass


_known = vars(_Plain)["__dict__"].__get__  # a record's attributes, past the property below


class Deferring(_Plain):
    """Any field without a default may be deferred. `vars`, copies and pickles compute them all."""

    __slots__ = ("_pending",)

    def __post_init__(self) -> None:
        known = _known(self)
        names = [name for name, value in known.items() if isinstance(value, _Deferred)]
        object.__setattr__(self, "_pending", {name: known.pop(name) for name in names})

    if not TYPE_CHECKING:  # which would then allow any attribute

        def __getattr__(self, name: str) -> object:
            if name == "_pending" or name not in _pending(self):
                return object.__getattribute__(self, name)  # for the usual error
            return _known(self).setdefault(name, _pending(self)[name].compute())

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        for name in _pending(self):
            getattr(self, name)
        return _known(self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


def arguments_of(record: Deferring) -> dict[str, Any]:
    """As `vars`, but what is still deferred stays so."""
    return _pending(record) | _known(record)


def without_computing(record: Deferring, name: str) -> Any:
    """A field's value if it is known by now, and else its preliminary one."""
    value = arguments_of(record)[name]
    return value.preliminary if isinstance(value, _Deferred) else value


def _pending(record: Deferring) -> dict[str, _Deferred]:
    return getattr(record, "_pending", {})  # an unpickled record has none
