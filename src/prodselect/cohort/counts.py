"""Who is in the cohort and who is not, counted in one pass over any number of samples."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from prodselect.sources.samples import Sample, ValueKind

EXAMPLES = 3


@dataclass
class DroppedGroup:
    reason: str
    first_reason: str  # in full, of the first of `examples`
    count: int = 0
    examples: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CohortCounts:
    listed: dict[str, int]  # by dataset
    included: dict[str, int]  # likewise, the largest first
    by_kind: dict[str, int]  # the members, by the kind of their values
    dropped: list[DroppedGroup]  # the largest first

    @property
    def members(self) -> int:
        return sum(self.included.values())

    @property
    def normalized_here(self) -> int:
        return self.by_kind[ValueKind.RAW_ARRAYS]

    @property
    def contributing(self) -> list[str]:
        return [dataset for dataset, count in self.included.items() if count]

    @classmethod
    def of(cls, samples: Iterable[Sample]) -> Self:
        listed, included, kinds = (
            Counter[str](),
            Counter[str](),
            dict.fromkeys(map(str, ValueKind), 0),
        )
        groups: dict[str, DroppedGroup] = {}
        for sample in samples:
            listed[sample.dataset] += 1
            included[sample.dataset] += not sample.dropped
            if not sample.dropped:
                kinds[sample.kind] += 1
                continue
            summary = sample.dropped.summary
            group = groups.setdefault(summary, DroppedGroup(summary, str(sample.dropped)))
            group.count += 1
            if len(group.examples) < EXAMPLES:
                group.examples.append(sample.name)
        dropped = sorted(groups.values(), key=lambda group: -group.count)
        return cls(dict(listed), dict(included.most_common()), kinds, dropped)
