"""Fields of a frozen dataclass that are computed when they are first read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

Value = TypeVar("Value")
Class = TypeVar("Class", bound=type)


@dataclass(frozen=True)
class _Deferred:
    preliminary: object
    compute: Callable[[], object]


def defer(preliminary: Value, compute: Callable[[], Value]) -> Value:
    """What a `deferrable` field may be given instead of its value."""
    return cast(Value, _Deferred(preliminary, compute))


def without_computing(record: object, name: str) -> Any:
    """A field's value if it is known by now, and else its preliminary one."""
    value = vars(record)[name]
    return value.preliminary if isinstance(value, _Deferred) else value


def deferrable(*names: str) -> Callable[[Class], Class]:
    """Pickling or copying an instance computes these fields too."""

    def decorate(cls: Any) -> Any:
        for name in names:
            setattr(cls, name, _Field(name))
        cls.__getstate__ = lambda self: {name: getattr(self, name) for name in list(vars(self))}
        return cls

    return decorate


@dataclass(frozen=True)
class _Field:
    name: str

    def __get__(self, record: object, _: type) -> object:
        if record is None:
            raise AttributeError(self.name)  # as for any field without a default
        if isinstance(value := vars(record)[self.name], _Deferred):
            value = vars(record)[self.name] = value.compute()
        return value

    def __set__(self, record: object, value: object) -> None:
        vars(record)[self.name] = value
