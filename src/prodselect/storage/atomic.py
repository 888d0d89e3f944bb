"""Writing files so that readers and interrupted runs never see half of one."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SCRATCH_FILES = f".{'[0-9a-f]' * 32}.tmp"  # a pattern for what a killed write leaves behind


@contextmanager
def atomic_path(destination: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `destination` if the block succeeds."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    scratch = destination.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield scratch
        scratch.replace(destination)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(destination: str | Path, text: str) -> None:
    with atomic_path(Path(destination)) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
