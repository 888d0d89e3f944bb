"""Fill numba's cache now, so that the first run's jobs do not each compile the solvers.

python -m prodselect.regression.precompile
"""

import numpy as np

from prodselect.regression.mixed.fit import fit_mixed_model
from prodselect.regression.mixed.model import rotate_columns
from prodselect.regression.mixed.sampler import sample_posterior
from prodselect.regression.mixed.stack import Block, stack
from prodselect.regression.path import PATH_PENALTIES, penalized_path
from prodselect.regression.solvers.stepwise import step_backward

if __name__ == "__main__":
    for penalty in PATH_PENALTIES:
        penalized_path(np.eye(3), np.ones(3), penalty)
    step_backward(np.eye(3), np.ones(3), 3.0)
    columns = np.random.default_rng(0).standard_normal((30, 20))
    fit_mixed_model(columns, columns[:, :2].sum(axis=1))
    rotation, every = rotate_columns(np.asfortranarray(columns), None, True, None), np.arange(20)
    sample_posterior(stack([Block(rotation, 19, 0, every)] * 2, 19), 19, 0)
