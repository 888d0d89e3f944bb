"""Compiling inner loops once and keeping them on disk."""

import hashlib
import inspect
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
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
    # numba renews a cached function when its own file changes, but not when a callee's does.
    # It names cache files after __qualname__, so a digest there covers the neighbouring files.
    function.__qualname__ += "_" + _digest_of_compiled_files(Path(inspect.getfile(function)).parent)
    dispatcher = numba.njit(fastmath=fastmath, error_model="numpy", nogil=True)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        warnings.warn(
            "Neither the install nor your home folder is writable, so every process compiles "
            "anew. Set NUMBA_CACHE_DIR to a writable folder.",
            stacklevel=1,
        )
    return cast(Function, dispatcher)


@cache
def _digest_of_compiled_files(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    marker = f"from {__name__} import".encode()
    return hashlib.sha256(b"".join(text for text in sources if marker in text)).hexdigest()[:8]
