"""Choices made on the user's behalf, kept so that they can be shown and overruled."""

from dataclasses import dataclass, field

Value = str | bool | int | list[str]


@dataclass(frozen=True)
class Decision:
    """`choice` was made about `subject` because of `reason`; config key `setting` overrules it."""

    subject: str
    choice: str
    reason: str
    setting: str = ""
    # The value of `setting` that makes the same choice without a guess, if there is one.
    value: Value | None = field(default=None, compare=False)
    is_warning: bool = False  # whether it could make the answer wrong

    def __str__(self) -> str:
        overrule = f" (to overrule, set {self.setting})" if self.setting else ""
        return f"{self.subject}: {self.choice}, because {self.reason}{overrule}."
