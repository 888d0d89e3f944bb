"""Compiling inner loops once and keeping them on disk."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile with numba, in strict IEEE arithmetic."""
    return _compile(function, fastmath=False)


def vectorized(function: Function) -> Function:
    """Compile with numba, letting it reorder sums so that they use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    dispatcher = numba.njit(fastmath=fastmath, error_model="numpy", nogil=True)(function)
    dispatcher.enable_caching()
    return cast(Function, dispatcher)
