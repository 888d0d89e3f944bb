"""Results folders: those of earlier releases, and what a run first does to one."""

import tarfile
from pathlib import Path

import yaml
from support.runs import QUICK, ROOT

from prodselect.runner.records import clear_and_record
from prodselect.runner.stages import stages_of
from prodselect.runner.survey import survey_outdir
from prodselect.study.planning import plan_run

RELEASED = ROOT / "tests/data/released"


def unpack(release, folder):
    """Return its config, offline: its raw arrays are gone, so the normalized ones must serve."""
    with tarfile.open(RELEASED / f"{release}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["geo"]["offline"] = True
    return config


def begin(config):
    """Do as the Snakefile and the first job do, in the current folder. Return the stale stages."""
    settings = plan_run({"outdir": "out", **QUICK, **config}, "a test")
    stages = stages_of(settings)
    found = survey_outdir(settings, stages)
    clear_and_record(Path(settings.outdir), found.stale, found.leftovers, list(stages))
    return {stage.name for stage in found.stale}
