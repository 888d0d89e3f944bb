"""The network's edges for some of its targets."""

from collections.abc import Sequence

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.splitting import Repeated
from prodselect.cohort.cohort import Cohort
from prodselect.config.question import Question
from prodselect.config.settings import AnswerSettings, NetworkSettings
from prodselect.core.errors import InputError
from prodselect.methods.registry import methods_of
from prodselect.network.edges import Network
from prodselect.network.fitting import fit_network
from prodselect.pipeline.comparison import as_the_methods_see
from prodselect.pipeline.question import describe_question
from prodselect.targets.target import check_usable


def find_edges(
    targets: Sequence[str],
    cohorts: Sequence[Cohort],
    network: NetworkSettings,
    answer: AnswerSettings,
    uses_covariates: bool,
    question: Question = Question(),  # noqa: B008 (it is frozen)
    repeated: Repeated | None = None,
) -> Network:
    asked = CohortSet(cohorts, answer, repeated).asked(question)
    (method,) = methods_of(network.selection)
    check_usable(first := asked.cohorts[0])
    if question.adjust_for and not method.uses_covariates:
        raise InputError(
            f"The network's method, {method.name}, cannot allow for adjust_for. Remove that, or "
            "set network.method to mixed_model."
        )
    targets = [gene for gene in targets if gene not in first.adjusted_genes]
    found = fit_network(targets, asked, as_the_methods_see(first, uses_covariates), method)
    found.question = describe_question(question, asked.cohorts)
    found.question += (str(d) for d in asked.notes.decisions if d.is_warning and question)
    return found
