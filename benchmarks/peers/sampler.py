"""The sampler of whichever prodselect is on the path, for network_speed.py.

Usage: python sampler.py FOLDER SEED. It saves the probabilities, and prints a target's CPU seconds.
"""

import sys
import time
from pathlib import Path

import numpy as np

from prodselect.regression.mixed.model import rotate_columns
from prodselect.regression.mixed.sampler import sample_posterior

folder, seed = Path(sys.argv[1]), int(sys.argv[2])
given = np.load(folder / "given.npz")
rotation = rotate_columns(np.array(given["X"], order="F"), given["covariates"], True, None)
sample_posterior(rotation, 0, seed)  # loads the compiled code
began = time.process_time()
found = [sample_posterior(rotation, int(target), seed).probabilities for target in given["targets"]]
print((time.process_time() - began) / len(found))
np.save(folder / "probabilities.npy", np.array(found, np.float32))
