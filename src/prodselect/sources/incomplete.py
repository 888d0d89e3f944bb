"""The mark of a step that went on without something that the server refused."""

from pathlib import Path

INCOMPLETE = "incomplete"


def mark_incomplete(folder: str | Path) -> None:
    """Ask the next run to redo the step whose output is `folder`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    Path(folder, INCOMPLETE).touch()
