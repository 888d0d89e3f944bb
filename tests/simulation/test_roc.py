import numpy as np
from numpy.testing import assert_array_equal
from scipy.linalg import hadamard
from sklearn.metrics import roc_curve

from prodselect.simulation.roc import most_true_picks, picks_along_path


def test_an_orthogonal_design_gives_the_roc_of_its_correlations():
    W, k = hadamard(32)[:, 1:].astype(float), 8
    scores = np.random.default_rng(0).permutation(np.geomspace(0.01, 1, 31))
    fpr, tpr, _ = roc_curve(np.arange(31) < k, scores, drop_intermediate=False)
    expected = [round(k * tpr[np.round(fpr * 23) <= false].max()) for false in range(16)]
    assert_array_equal(most_true_picks(*picks_along_path(W, W @ scores, k, 15), 15), expected)


def test_a_path_that_drops_a_false_pick_gets_credit_for_it():
    true, false = np.array([0, 1, 2, 3, 4]), np.array([0, 1, 1, 0, 2])
    assert_array_equal(most_true_picks(true, false, 3), [3, 3, 4, 4])
