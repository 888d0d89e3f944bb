"""Write 9ab4e71.tar.gz, a small project as that commit leaves it, and 9ab4e71.pickle.

Run it with the Python of a checkout of that commit, from the top of that checkout:

    PYTHONPATH=tests python path/to/make_archive.py
"""

import pickle
import tarfile
import tempfile
from pathlib import Path

from support.geo_study import Study
from support.mirror import Mirror
from support.runs import planted_cohort, run

from prodselect import FactorAdjustedSelector, PRODSelector

KEPT = ("config.yaml", "toy1cdf.rda", "toy1frmavecs.rda", "cache", "out")
LEFT_OUT = ("out/logs", "out/figures", "out/report.html", "out/work/arrays")


def anonymous(member):
    member.uname = member.gname = ""
    return None if member.name.startswith(LEFT_OUT) else member


with tempfile.TemporaryDirectory() as scratch, Mirror(Path(scratch, "mirror")) as mirror:
    project = Path(scratch, "project")
    project.mkdir()
    study = Study(mirror, project)
    study.publish("GSE1", range(16), tissue=["breast"] * 14 + ["kidney"] * 2)
    config = study.config(
        "GSE1", layout="toy1cdf.rda", frozen_vectors="toy1frmavecs.rda", keep_raw=False
    )
    config["cohort"] = {"include": {"tissue": "breast"}}
    config["methods"] = ["licm", "lasso", "factor_adjusted"]
    run(project, config)
    with tarfile.open(Path(__file__).with_name("9ab4e71.tar.gz"), "w:gz") as archive:
        for name in KEPT:
            archive.add(project / name, name, filter=anonymous)

X = planted_cohort().T
y = X.pop("BRCA1")
prod, adjusted = PRODSelector("rgz", n_lambdas=10).fit(X, y), FactorAdjustedSelector().fit(X, y)
Path(__file__).with_name("9ab4e71.pickle").write_bytes(pickle.dumps([prod, adjusted, prod.path_]))
