"""Results folders: those of earlier releases, and what a run first does to one."""

import tarfile
from contextlib import contextmanager

import yaml
from support.runs import QUICK, ROOT

from prodselect.runner.outdir import Outdir
from prodselect.storage.atomic import write_text
from prodselect.study.planning import plan_run

RELEASED = ROOT / "tests/data/released"
RELEASES = ["9ab4e71", "79b9c83", "380d658"]


def unpack(release, folder):
    """Return its config, offline: its raw arrays are gone, so the normalized ones must serve."""
    with tarfile.open(RELEASED / f"{release}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["geo"]["offline"] = True
    return config


def survey(config):
    """Do as the Snakefile does, in the current folder."""
    outdir = Outdir(
        plan_run({"outdir": "out", **({} if "roc" in config else QUICK), **config}, "a test")
    )
    outdir.check()
    return outdir


@contextmanager
def running(config):
    """Hold the folder's lock, and prepare it as a run's first job does."""
    outdir = survey(config)
    with outdir.begin():
        outdir.clear_stale()
        for stage in outdir.stale:
            write_text(stage.settings_file(outdir.path), stage.text)
        yield outdir


def begin(config):
    """Return the names of the stale stages."""
    with running(config) as outdir:
        return {stage.name for stage in outdir.stale}
