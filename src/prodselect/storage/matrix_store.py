"""Any number of named matrices, of which only a bounded amount is held in memory."""

import shutil
import tempfile
import threading
import weakref
from pathlib import Path
from typing import Self

from prodselect.storage import matrix_file
from prodselect.storage.matrix_file import Matrix, MatrixFile, UnsavedMatrix


class MatrixStore:
    """With a `folder`, all are files in it. Without one, those that exceed the bound are temporary
    files, which last as long as the store. It has only the room that `after` has left, if given."""

    def __init__(self, folder: str | Path | None = None, after: Self | None = None) -> None:
        self.folder = Path(folder) if folder else None
        self._room: int = 0 if folder else after._room if after else matrix_file.MOST_IN_MEMORY
        self._in_memory: dict[str, Matrix] = {}
        self._lock = threading.Lock()  # a platform's series are read by several threads

    def add(self, name: str, matrix: UnsavedMatrix) -> None:
        with self._lock:
            if matrix.nbytes <= self._room:
                self._in_memory[name], self._room = matrix, self._room - matrix.nbytes
                return
            if not self.folder:
                self.folder = Path(tempfile.mkdtemp())
                weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        matrix.save(self.folder / name)

    def get(self, name: str) -> Matrix:
        return self._in_memory.get(name) or MatrixFile(Path(self.folder or "", name))
