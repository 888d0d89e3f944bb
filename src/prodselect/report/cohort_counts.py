"""Who is in the cohort and who is not, counted in one pass over any number of samples."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from prodselect.cohort.samples import Sample

EXAMPLES = 3

# What stays of a reason once one sample's particulars are left out.
_KINDS = (
    (re.compile(r"((?:misses|matches) the \w+ rule '.*?'): ", re.S), r"\1"),
    (re.compile("a duplicate"), "a duplicate of another sample"),
    (re.compile("its median GNUSE"), "poor array quality, by cohort.max_gnuse"),
    (re.compile(r"\S+ of its values are missing"), "too many missing values"),
)


@dataclass
class DroppedGroup:
    reason: str
    first_reason: str  # in full, of the first of `examples`
    count: int = 0
    examples: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CohortCounts:
    listed: Counter[str]  # by dataset
    included: Counter[str]
    normalized_here: int  # members that come from CEL files
    dropped: list[DroppedGroup]  # the largest first

    @property
    def contributing(self) -> list[str]:
        return [dataset for dataset, count in self.included.items() if count]

    @classmethod
    def of(cls, samples: Iterable[Sample]) -> Self:
        listed, included, arrays = Counter[str](), Counter[str](), 0
        groups: dict[str, DroppedGroup] = {}
        for sample in samples:
            listed[sample.dataset] += 1
            included[sample.dataset] += not sample.dropped
            if not sample.dropped:
                arrays += bool(sample.array_key)
                continue
            key, reason = _kind_of(sample)
            group = groups.setdefault(key, DroppedGroup(reason, sample.dropped))
            group.count += 1
            if len(group.examples) < EXAMPLES:
                group.examples.append(sample.name)
        return cls(listed, included, arrays, sorted(groups.values(), key=lambda g: -g.count))


def _kind_of(sample: Sample) -> tuple[str, str]:
    """The key of a dropped sample's group, and the reason to show for that group."""
    for pattern, kind in _KINDS:
        if match := pattern.match(sample.dropped):
            return match.expand(kind), match.expand(kind)
    # An unusable file's message differs from the next one's in its name and its numbers.
    return re.sub(r"\S*\d\S*", "#", sample.dropped.replace(sample.name, "0")), sample.dropped
