"""Write COMMIT.tar.gz, a small project as that release leaves it.

Run it with the Python of a checkout of that commit, from the top of that checkout:

    PYTHONPATH=tests python path/to/make_archive.py COMMIT
"""

import sys
import tarfile
import tempfile
from pathlib import Path

from support import geo_study
from support.mirror import Mirror
from support.runs import planted_cohort, run

COMMIT = sys.argv[1]
IS_FIRST = COMMIT == "9ab4e71"  # which has no mixed model, replication or network
HAS_SHELF = COMMIT == "380d658"
KEPT = ("config.yaml", "other.csv", "toy1cdf.rda", "toy1frmavecs.rda", "cache", "out")
# They name the scratch folder.
LEFT_OUT = ("out/work/arrays", "out/work/v2/cohort/arrays", "out/work/v5/cohort/arrays")
LEFT_OUT += ("out/logs", "out/figures", "out/report.html") if IS_FIRST else ()
LEFT_OUT += ("out/logs",) if HAS_SHELF else ()
FIGURES = ("gnuse", "scree")


def anonymous(member):
    member.uname = member.gname = ""
    # Figures are large, so only two kinds are kept.
    if HAS_SHELF and member.name.endswith(".png") and Path(member.name).stem not in FIGURES:
        return None
    return None if member.name.startswith(LEFT_OUT) else member


with tempfile.TemporaryDirectory() as scratch, Mirror(Path(scratch, "mirror")) as mirror:
    project = Path(scratch, "project")
    project.mkdir()
    kind = getattr(geo_study, "GeoStudy", None) or geo_study.Study
    study, size = kind(mirror, project), 14 if IS_FIRST else 24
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
    if HAS_SHELF:
        run(project, config | {"targets": ["G1"], "seed": 2})
    run(project, config)
    for path in (*project.glob("out/**/*.json"), *project.glob("out/**/*.html")):
        path.write_bytes(path.read_bytes().replace(bytes(Path.cwd()), b"prodselect"))
    with tarfile.open(Path(__file__).with_name(f"{COMMIT}.tar.gz"), "w:gz") as archive:
        for path in filter(Path.exists, map(project.joinpath, KEPT)):
            archive.add(path, path.name, filter=anonymous)
