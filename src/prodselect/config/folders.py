"""The files below a folder that the config names, through links too."""

import os
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class FolderContents:
    files: list[Path] = field(default_factory=list)  # broken links among them
    passed_over: dict[Path, str] = field(default_factory=dict)  # with the cause


def walk_folder(root: Path) -> FolderContents:
    """List what is not hidden. Each folder is entered once, however many links lead to it."""
    found, seen, top = FolderContents(), dict[Path, Path](), root.resolve()
    queue = deque([root])
    while queue:
        folder = queue.popleft()
        real = folder.resolve()
        if real in seen:
            found.passed_over[folder] = f"it is the same folder as {seen[real]}"
            continue
        if real in top.parents or (folder != root and real in folder.parent.resolve().parents):
            # Going up would bring in the folder's neighbours, which nobody asked for.
            found.passed_over[folder] = "it leads back to a folder above it"
            continue
        if folder != root and os.path.exists(folder / "work" / "manifest.json"):  # noqa: PTH110
            continue  # a run's own results
        seen[real] = folder
        try:
            paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
            links = set(filter(Path.is_symlink, paths))
        except OSError as error:
            found.passed_over[folder] = f"it cannot be listed ({error.strerror})"
            continue
        for path in paths:
            # Unlike pathlib's, these two do not raise when a link leads to a forbidden place.
            if not os.path.isdir(path):  # noqa: PTH112
                found.files.append(path)
                if not os.path.exists(path):  # noqa: PTH110
                    found.passed_over[path] = f"it is a broken link to {path.readlink()}"
            elif path in links:
                queue.append(path)  # last, so that a folder goes by its own name if it can
            else:
                queue.appendleft(path)
    return found
