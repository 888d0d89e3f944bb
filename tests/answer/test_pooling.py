import numpy as np
import pytest
from scipy import stats

from prodselect.answer.pooling import confirm


def test_the_combined_z_is_stouffers_over_the_cohorts_that_measure_a_gene():
    z = np.array([[4.0, 6.0, 5.0, 0.5], [3.0, np.nan, -1.0, 9.0]])
    joined = confirm(z, np.array([100, 400]), 0.05)
    p = stats.combine_pvalues(stats.norm.sf(z[:, 0]), "stouffer", weights=[10, 20])
    assert joined.z_scores[:2] == pytest.approx([p.statistic, 6])
    assert list(joined.confirmed) == [True, False, False, False]


@pytest.mark.parametrize("noisy", [0, 1])
def test_a_cohort_of_noise_seldom_confirms_the_many_genes_of_another(noisy):
    rng, runs = np.random.default_rng(0), []
    for _ in range(200):
        z = rng.normal(size=(2, 1000))
        z[1 - noisy, :60] += 6
        runs.append(confirm(z, np.array([200, 800]), 0.05).confirmed.any())
    assert np.mean(runs) < 0.12  # without the check on the cohorts as a whole, it is 0.95
