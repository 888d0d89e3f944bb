import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import parametrize_with_checks

from prodselect import MixedModelSelector
from prodselect.regression.mixed import fit


@pytest.mark.filterwarnings("ignore:No features were selected")
@parametrize_with_checks([MixedModelSelector()])
def test_scikit_learns_conventions(estimator, check):
    check(estimator)


def test_the_true_features_are_selected_each_in_a_credible_set(factor_problem):
    selector = MixedModelSelector().fit(*factor_problem)
    assert list(selector.get_support(indices=True)) == [0, 1, 2, 3]
    assert sorted(np.concatenate(selector.credible_sets_)) == [0, 1, 2, 3]


def test_chains_that_disagree_give_a_warning(factor_problem, monkeypatch):
    monkeypatch.setattr(fit, "LARGEST_GAP", -1)
    with pytest.warns(ConvergenceWarning, match="Two runs of the sampler differ"):
        MixedModelSelector().fit(*factor_problem)
