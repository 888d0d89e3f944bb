"""Scanning many targets in blocks, so that they share each part's matrix products."""

from collections.abc import Iterable, Iterator

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.evidence import Evidence
from prodselect.answer.scan import BLOCK, CohortScan
from prodselect.cohort.cohort import Cohort
from prodselect.regression.large_arrays import releasing_pages
from prodselect.targets.target import Target
from prodselect.targets.view import TargetView, views_of

MOST_TESTS = 2_500_000  # of a block in all parts, each of which holds 24 bytes
Views = dict[Cohort, TargetView]  # of one target, by the parts that it can use


def scan_in_blocks(targets: Iterable[Target], cohorts: CohortSet) -> Iterator[Evidence]:
    """For each target in turn, the evidence that `cohorts.scan` gives."""
    for block in _blocks(targets, cohorts.parts):
        scans: dict[TargetView, CohortScan] = {}
        for part in releasing_pages(cohorts.parts):
            views = [each[part] for each in block if part in each]
            scans.update(
                zip(views, CohortScan.of_block(views, cohorts.settings.ranks), strict=True)
            )
        for each in block:
            yield cohorts.evidence_of([scans.pop(view) for view in each.values()])


def _blocks(targets: Iterable[Target], parts: list[Cohort]) -> Iterator[list[Views]]:
    """A block ends where a target sees other data, since each view holds its decomposition."""
    size = min(BLOCK, max(MOST_TESTS // sum(len(part.matrix.genes) for part in parts), 1))
    block, seen = list[Views](), dict[Cohort, Cohort]()
    for target in targets:
        views = {v.cohort: v for v in views_of(target, parts) if isinstance(v, TargetView)}
        block.append(views)
        differs = any(seen.setdefault(part, v.seen) is not v.seen for part, v in views.items())
        if differs or len(block) == size:
            yield block
            block, seen = [], {}
    if block:
        yield block
