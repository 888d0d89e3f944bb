"""Write COMMIT.tar.gz, a small project as that release leaves it.

Run it with the Python of a checkout of that commit, from the top of that checkout:

    PYTHONPATH=tests python path/to/make_archive.py COMMIT
"""

import sys
import tarfile
import tempfile
from pathlib import Path

from support.geo_study import Study
from support.mirror import Mirror
from support.runs import planted_cohort, run

COMMIT = sys.argv[1]
IS_FIRST = COMMIT == "9ab4e71"  # which has no mixed model, replication or network
KEPT = ("config.yaml", "other.csv", "toy1cdf.rda", "toy1frmavecs.rda", "cache", "out")
LEFT_OUT = ("out/work/arrays", "out/work/v2/cohort/arrays")  # they name the scratch folder
LEFT_OUT += ("out/logs", "out/figures", "out/report.html") if IS_FIRST else ()


def anonymous(member):
    member.uname = member.gname = ""
    return None if member.name.startswith(LEFT_OUT) else member


with tempfile.TemporaryDirectory() as scratch, Mirror(Path(scratch, "mirror")) as mirror:
    project = Path(scratch, "project")
    project.mkdir()
    study, size = Study(mirror, project), 14 if IS_FIRST else 24
    study.publish("GSE1", range(size + 2), tissue=["breast"] * size + ["kidney"] * 2)
    config = study.config(
        "GSE1", layout="toy1cdf.rda", frozen_vectors="toy1frmavecs.rda", keep_raw=False
    )
    config["cohort"] = {"include": {"tissue": "breast"}}
    config["methods"] = ["licm", "lasso", "factor_adjusted"]
    if not IS_FIRST:
        planted_cohort(30, 60, seed=1).to_csv(project / "other.csv")
        config["methods"].append("mixed_model")
        config["replication"] = [{"name": "other", "table": "other.csv"}]
        config["network"] = {"targets": ["BRCA1", "G1"]}
    run(project, config)
    with tarfile.open(Path(__file__).with_name(f"{COMMIT}.tar.gz"), "w:gz") as archive:
        for path in filter(Path.exists, map(project.joinpath, KEPT)):
            archive.add(path, path.name, filter=anonymous)
