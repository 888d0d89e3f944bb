"""Write COMMIT.pickle, with that release's selectors, and COMMIT-study.pickle.gz.

Run it with the Python of a checkout of that commit, from the top of that checkout:

    PYTHONPATH=tests python path/to/make_pickles.py COMMIT
"""

import contextlib
import gzip
import os
import pickle
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from support.runs import planted_cohort

import prodselect

COMMIT, FOLDER = sys.argv[1], Path(__file__).resolve().parent


def selectors():
    X = planted_cohort().T
    y = X.pop("BRCA1")
    prod = prodselect.PRODSelector("rgz", n_lambdas=10).fit(X, y)
    is_first = COMMIT == "9ab4e71"  # which has no mixed model
    other = prodselect.FactorAdjustedSelector() if is_first else prodselect.MixedModelSelector()
    return [prod, other.fit(X, y), prod.path_]


def used_study():
    """A study that has answered holds its decompositions too. Every path in it is relative."""
    tempfile.tempdir, os.environ["PRODSELECT_COHORT_CACHE"] = ".", "cache"
    for seed, name in enumerate("ab"):
        planted_cohort(40, 20, seed).add_prefix(name).to_csv(f"{name}.csv")
    fields = {"age": np.arange(40), "er": ["yes", "no"] * 20, "patient": np.arange(40) % 34}
    pd.DataFrame(fields, [f"aS{k}" for k in range(40)]).to_csv("sheet.csv", index_label="sample")
    Path("sets.gmt").write_text("first\t\tG1\tG2\tG3\tG4\tG5\tG6\n")
    study = prodselect.Study(
        {"a": "a.csv", "b": "b.csv"},
        {"a": "sheet.csv"},
        gene_sets=["sets.gmt"],
        resampling={"group": "patient"},
        geo={"offline": True},
    )
    trait, answer = study.find({"name": "age", "field": "age"}), study.find("BRCA1", "er")
    study._kept._cache = replace(study._kept._cache, folder=Path("cache"))
    answers = {found: str(found) for found in (answer, trait)}
    return {"study": study, "cohorts": study.cohorts, "answers": answers}


(FOLDER / f"{COMMIT}.pickle").write_bytes(pickle.dumps(selectors()))
if hasattr(prodselect, "Study"):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        stored = pickle.dumps(used_study())
    for folder in scratch, Path(prodselect.__file__).parents[2]:
        assert os.fsencode(Path(folder).parts[1] + "/") not in stored
    (FOLDER / f"{COMMIT}-study.pickle.gz").write_bytes(gzip.compress(stored, mtime=0))
