"""Compiling inner loops once and keeping them on disk."""

import hashlib
import inspect
import logging
import shutil
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from prodselect.storage.atomic import atomic_path

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile with numba, in strict IEEE arithmetic."""
    return _compile(function, fastmath=False)


def vectorized(function: Function) -> Function:
    """Compile with numba, letting it reorder sums so that they use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    folder = Path(inspect.getfile(function)).parent
    dispatcher: Any = numba.njit(fastmath=fastmath, error_model="numpy", nogil=True)(function)
    # numba names cache files after __qualname__. It renews them when the function's own file
    # changes, but not when a callee's does, and it lets all processors share their names.
    processor = hashlib.sha256(repr(dispatcher.targetctx.codegen().magic_tuple()).encode())
    function.__qualname__ += f"_{_digest_of_compiled_files(folder)}_{processor.hexdigest()[:8]}"
    _announce_compiling(dispatcher._compiler)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        warnings.warn(
            "Neither the install nor your home folder is writable, so every process compiles "
            "anew. Set NUMBA_CACHE_DIR to a writable folder.",
            stacklevel=1,
        )
    else:
        kept = Path(dispatcher.stats.cache_path)
        _copy_precompiled(f"*.{function.__qualname__}-*", folder / "__pycache__", kept)
        _save_in_turn(dispatcher._cache, kept)
    return cast(Function, dispatcher)


def _announce_compiling(compiler: Any) -> None:
    """numba turns to its compiler only for what its cache lacks."""
    compile_anew = compiler.compile

    def announced(*signature: object) -> object:
        _announce()
        return compile_anew(*signature)

    compiler.compile = announced


@cache
def _announce() -> None:
    logging.getLogger(__name__).warning(
        "Note: compiling the solvers for this processor, which takes up to a minute. Later runs "
        "will not have to."
    )


def _copy_precompiled(names: str, installed: Path, kept: Path) -> None:
    """numba does not even read a cache that it cannot write, such as a shared install's."""
    if any(kept.glob(f"{names}.nbi")) or not any(installed.glob(f"{names}.nbi")):
        return
    with suppress(OSError), _lock(kept):
        for path in (*installed.glob(f"{names}.nbc"), *installed.glob(f"{names}.nbi")):
            with atomic_path(kept / path.name) as scratch:
                shutil.copyfile(path, scratch)


def _save_in_turn(store: Any, folder: Path) -> None:
    """Two processes could give one name to the code for different types of argument."""
    save = store.save_overload

    def save_overload(signature: object, code: object) -> None:
        with suppress(OSError), _lock(folder):  # unsaved code is only compiled again
            save(signature, code)

    store.save_overload = save_overload


def _lock(folder: Path) -> ExitStack:
    from filelock import FileLock

    held = ExitStack()
    with suppress(OSError, NotImplementedError):  # a disk without locks still gets its cache
        held.enter_context(FileLock(folder / "compiling.lock", timeout=30))
    return held


@cache
def _digest_of_compiled_files(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    marker = f"from {__name__} import".encode()
    return hashlib.sha256(b"".join(text for text in sources if marker in text)).hexdigest()[:8]
