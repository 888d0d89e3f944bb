"""What a step decided and what it read, carried along to the report and the provenance file."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from prodselect.core.decisions import Decision, Value
from prodselect.storage.input_files import InputFile, file_sha256
from prodselect.storage.json_files import read_json, write_json

_FILE = "notes.json"
logger = logging.getLogger(__name__)


@dataclass
class Notes:
    decisions: list[Decision] = field(default_factory=list)
    inputs: list[InputFile] = field(default_factory=list)

    def decide(
        self, subject: str, choice: str, reason: str, setting: str = "", value: Value | None = None
    ) -> None:
        self.decisions.append(Decision(subject, choice, reason, setting, value))

    def warn(
        self, subject: str, choice: str, reason: str, setting: str = "", value: Value | None = None
    ) -> None:
        """Record a decision that could make the answer wrong. It is shown with every answer."""
        self.decisions.append(Decision(subject, choice, reason, setting, value, is_warning=True))
        logger.warning("Note: %s", self.decisions[-1])

    def about(self, topic: str) -> "Notes":
        """The same notes, with `topic` before each decision's subject."""
        decisions = [replace(d, subject=f"{topic}, {d.subject}") for d in self.decisions]
        return Notes(decisions, self.inputs)

    def read_local(self, path: Path) -> None:
        self.inputs.append(InputFile(str(path), file_sha256(path)))

    def save(self, folder: str | Path) -> None:
        for decision in self.decisions:
            logger.info("%s", decision)
        write_json(Path(folder, _FILE), self)

    @classmethod
    def load(cls, folders: Iterable[str | Path]) -> Self:
        return cls.joined(read_json(Path(folder, _FILE), cls) for folder in folders)

    @classmethod
    def joined(cls, several: Iterable["Notes"]) -> Self:
        """The notes of several steps, without repeats."""
        stored = list(several)
        decisions = (decision for notes in stored for decision in notes.decisions)
        inputs = (file for notes in stored for file in notes.inputs)
        return cls(list(dict.fromkeys(decisions)), list(dict.fromkeys(inputs)))


def merged_decisions(by_cohort: Sequence[tuple[str, list[Decision]]]) -> list[Decision]:
    """Each gets its cohort's label, unless all cohorts share it."""
    shared = [d for d in by_cohort[0][1] if all(d in theirs for _, theirs in by_cohort)]
    apart = (Notes([d for d in of if d not in shared]).about(label) for label, of in by_cohort)
    return [*shared, *Notes.joined(apart).decisions]
