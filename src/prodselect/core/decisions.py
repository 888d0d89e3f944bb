"""Choices made on the user's behalf, kept so that they can be shown and overruled."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Decision:
    """`choice` was made about `subject` because of `reason`; config key `setting` overrules it."""

    subject: str
    choice: str
    reason: str
    setting: str = ""

    def __str__(self) -> str:
        overrule = f" (to overrule, set {self.setting})" if self.setting else ""
        return f"{self.subject}: {self.choice}, because {self.reason}{overrule}."
