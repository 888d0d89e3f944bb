"""A target's last step: from the outcomes of all subsets to its result and its tables."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prodselect.analysis.associations import find_answer
from prodselect.analysis.replication import replicate_list
from prodselect.analysis.replication_cohort import ReplicationCohort
from prodselect.analysis.result_tables import write_associations, write_result_tables
from prodselect.analysis.results import ReplicationFacts, SubsetOutcome, TargetResult
from prodselect.analysis.target import TargetCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.methods.method import Method

logger = logging.getLogger(__name__)


def conclude(
    result: TargetResult,
    outcomes: Sequence[SubsetOutcome],
    methods: Sequence[Method],
    own: TargetCohort,
    index: GeneIndex,
    others: Sequence[ReplicationCohort],
    fdr: float,
    folder: Path,
) -> TargetResult:
    """Add the other cohorts' evidence and the answer to `result`, and write its tables."""
    target, cohort, design = own.gene, own.matrix, own.design
    others = [other.for_target(target) for other in others]
    facts = [
        ReplicationFacts(
            other.name,
            len(other.matrix.samples),
            other.n_repeated,
            len(other.counterparts),
            other.obstacle(target),
            other.design.repeats,
        )
        for other in others
    ]
    for other in facts:
        if other.obstacle:
            logger.warning(
                "Note: %s cannot test %s's genes: %s.", other.name, target, other.obstacle
            )
    tests = [
        test
        for other in others
        for method in result.methods
        for test in replicate_list(cohort, design, other, target, method.name, method.genes)
    ]
    result = replace(result, cohorts=facts, replication=tests)
    if odds := next((subset.odds for subset in outcomes if subset.odds), None):
        method = next(method for method in methods if method.gives_odds)
        answer, rows = find_answer(cohort, index, target, odds, method, others, fdr)
        if not answer.chains_agree:
            logger.warning(
                "Note: the sampler's two chains disagree for %s; see the report.", target
            )
        write_associations(folder / "associations.tsv", rows, with_replication=bool(others))
        result = replace(result, answer=answer)
    write_result_tables(result, index, folder)
    return result
