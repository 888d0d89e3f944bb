"""The network's edges for some of its targets."""

from collections.abc import Sequence

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import AnswerSettings, NetworkSettings
from prodselect.methods.registry import methods_of
from prodselect.network.edges import Network
from prodselect.network.fitting import fit_network
from prodselect.pipeline.comparison import as_the_methods_see


def find_edges(
    targets: Sequence[str],
    cohorts: Sequence[Cohort],
    network: NetworkSettings,
    answer: AnswerSettings,
    uses_covariates: bool,
) -> Network:
    cohort_set, (method,) = CohortSet(cohorts, answer), methods_of(network.selection)
    first = as_the_methods_see(cohort_set.cohorts[0], uses_covariates)
    return fit_network(targets, cohort_set, first, method)
