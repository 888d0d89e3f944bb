"""What a step decided and what it read, carried along to the report and the provenance file."""

import json
import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from prodselect.decisions import Decision
from prodselect.input_files import InputFile, file_sha256

logger = logging.getLogger(__name__)


@dataclass
class Notes:
    decisions: list[Decision] = field(default_factory=list)
    sources: list[InputFile] = field(default_factory=list)

    def decide(self, subject: str, choice: str, reason: str, setting: str = "") -> None:
        self.decisions.append(Decision(subject, choice, reason, setting))

    def warn(self, subject: str, choice: str, reason: str, setting: str = "") -> None:
        """A decision that the user should see at once, not only in the report."""
        self.decide(subject, choice, reason, setting)
        logger.warning("Note: %s", self.decisions[-1])

    def read_local(self, path: Path) -> None:
        self.sources.append(InputFile(str(path), file_sha256(path)))

    def save(self, path: Path) -> None:
        for decision in self.decisions:
            logger.info("%s", decision)
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, paths: Iterable[str | Path]) -> Self:
        """The notes of several steps, without repeats."""
        stored = [json.loads(Path(path).read_bytes()) for path in paths]
        decisions = (Decision(**entry) for notes in stored for entry in notes["decisions"])
        sources = (InputFile(**entry) for notes in stored for entry in notes["sources"])
        return cls(list(dict.fromkeys(decisions)), list(dict.fromkeys(sources)))
