"""Compiling inner loops once and keeping them on disk."""

import hashlib
import inspect
import logging
import shutil
import tempfile
import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding as llvm
from numba.core import event

from prodselect.storage.atomic import atomic_path

CACHE_BYTES = 5_000_000  # about what all the solvers take
Function = TypeVar("Function", bound=Callable[..., object])
_CACHE_FOLDERS: dict[object, Path | None] = {}  # of each function that is compiled here


def compiled(function: Function) -> Function:
    """Compile with numba, in strict IEEE arithmetic."""
    return _compile(function, fastmath=False)


def vectorized(function: Function) -> Function:
    """Compile with numba, letting it reorder sums so that they use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    folder = Path(inspect.getfile(function)).parent
    # numba names cache files after __qualname__. It renews them when the function's own file
    # changes, but not when a callee's does, and it lets all processors share their names.
    function.__qualname__ += f"_{_digest_of_compiled_files(folder)}_{_digest_of_processor()}"
    njit: Any = partial(numba.njit, fastmath=fastmath, error_model="numpy", nogil=True)
    names, cache_folder = f"*.{function.__qualname__}-*", None
    with suppress(RuntimeError):  # numba found no folder to write to
        dispatcher = njit(cache=True)(function)
        cache_folder = Path(dispatcher.stats.cache_path)
    if cache_folder and not any(cache_folder.glob(f"{names}.nbi")):
        if _has_room(cache_folder):
            _copy_precompiled(names, folder / "__pycache__", cache_folder)
        else:
            cache_folder = None
    if not cache_folder:
        dispatcher = njit()(function)
        warnings.warn(
            "The compiled solvers cannot be saved, because their folder is read-only or full. So "
            "every process compiles anew. Set NUMBA_CACHE_DIR to a writable folder.",
            stacklevel=1,
        )
    _CACHE_FOLDERS[dispatcher] = cache_folder
    return cast(Function, dispatcher)


class _CacheLock(threading.local, event.Listener):
    """Two processes could give one file name to the code for different types of argument.

    numba saves code once it is compiled, and before it releases its compiler lock. So a lock on the
    folder is taken at the first of those events, and released at the second.
    """

    held: ExitStack | None = None
    depth = 0  # of the compiler lock, which is reentrant
    depth_when_taken = 0

    def take(self, folder: Path) -> None:
        self.held, self.depth_when_taken = _lock(folder), self.depth

    def on_start(self, _: event.Event) -> None:
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.held and self.depth < self.depth_when_taken:
            self.held.close()
            self.held = None


class _CompileListener(event.Listener):
    """numba compiles only what its cache lacks."""

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _CACHE_FOLDERS:
            _announce()

    def on_end(self, compilation: event.Event) -> None:
        if folder := _CACHE_FOLDERS.get(compilation.data["dispatcher"]):
            _CACHE_LOCK.take(folder)


event.register("numba:compiler_lock", _CACHE_LOCK := _CacheLock())
event.register("numba:compile", _CompileListener())


@cache
def _announce() -> None:
    logging.getLogger(__name__).warning(
        "Note: compiling the solvers for this processor, which takes up to a minute. Later runs "
        "will not have to."
    )


@cache
def _has_room(folder: Path) -> bool:
    """On a full disk, or beyond a quota, numba would fail the call whose code it cannot save."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(CACHE_BYTES))
    except OSError:
        return False
    return True


def _copy_precompiled(names: str, installed: Path, cache_folder: Path) -> None:
    """numba does not even read a cache that it cannot write, such as a shared install's."""
    if not any(installed.glob(f"{names}.nbi")):
        return
    with suppress(OSError), _lock(cache_folder):
        for path in (*installed.glob(f"{names}.nbc"), *installed.glob(f"{names}.nbi")):
            with atomic_path(cache_folder / path.name) as scratch:
                shutil.copyfile(path, scratch)


def _lock(folder: Path) -> ExitStack:
    from filelock import FileLock

    held = ExitStack()
    with suppress(OSError, NotImplementedError):  # a disk without locks still gets its cache
        held.enter_context(FileLock(folder / "compiling.lock", timeout=30))
    return held


@cache
def _digest_of_processor() -> str:
    config: Any = numba.config
    features = config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):  # LLVM cannot tell them on every platform
            features = llvm.get_host_cpu_features().flatten(), bool(config.ENABLE_AVX)
    processor = llvm.get_process_triple(), config.CPU_NAME or llvm.get_host_cpu_name(), features
    return hashlib.sha256(repr(processor).encode()).hexdigest()[:8]


@cache
def _digest_of_compiled_files(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    marker = f"from {__name__} import".encode()
    return hashlib.sha256(b"".join(text for text in sources if marker in text)).hexdigest()[:8]
