"""`where` and `adjust_for` for the paper's comparison and the network, which take cohorts whole."""

from collections.abc import Sequence

from prodselect.cohort.cohort import Cohort
from prodselect.config.question import Question
from prodselect.config.schema import name_of_target
from prodselect.config.settings import AnswerSettings
from prodselect.core.wording import listing

_UNSPLIT = AnswerSettings(fdr=0, ranks=True, seed=0, split_by=None, gene_sets=())


def as_asked(cohorts: Sequence[Cohort], question: Question) -> list[Cohort]:
    if not question:
        return list(cohorts)
    from prodselect.answer.cohort_set import CohortSet  # a light job does without it

    return CohortSet(cohorts, _UNSPLIT).asked(question).cohorts


def describe_question(question: Question, cohorts: Sequence[Cohort]) -> list[str]:
    """Sentences on what it made of the `cohorts`."""
    if not question:
        return []
    clauses = [f"the samples where {question.where_text}" if question.where else "all samples"]
    if names := listing(map(name_of_target, question.adjust_for)):
        clauses.append(f"{names} among the covariates")
    sizes = listing(f"{len(c.matrix.samples):,} of {c.label}" for c in cohorts if not c.obstacle)
    left_out = (f"Left out {c.label}, because {c.obstacle[0]}." for c in cohorts if c.obstacle)
    return [f"This is for {', with '.join(clauses)}. That leaves {sizes}.", *left_out]
