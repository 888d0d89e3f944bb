"""susieR as a peer: on normal scores, less the covariates and the first ten components."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.subspaces import centred_basis, project_out

COMPONENTS = 10
SCRIPT = Path(__file__).parent / "peers" / "susie.R"


def susie_genes(problem):
    """The candidates with a probability above 0.5."""
    return np.flatnonzero(fit_susie(problem)[0] > 0.5)


def fit_susie(problem):
    """Each candidate's probability, and the seconds that the fit alone took."""
    scores = normal_scores(np.column_stack([problem.candidates.take(), problem.y]))
    scores = project_out(scores, centred_basis(problem.covariates))
    components = np.linalg.eigh(scores[:, :-1] @ scores[:, :-1].T)[1][:, -COMPONENTS:]
    scores = project_out(scores, components)
    with tempfile.TemporaryDirectory() as folder:
        scores[:, :-1].T.tofile(Path(folder, "X"))  # R fills a matrix column by column
        scores[:, -1].tofile(Path(folder, "y"))
        subprocess.run(["Rscript", SCRIPT, folder], check=True)
        return np.fromfile(Path(folder, "probabilities")), np.fromfile(Path(folder, "seconds"))[0]
