"""Results folders: those of earlier releases, and what a run first does to one."""

import tarfile
from contextlib import contextmanager
from pathlib import Path

import yaml
from support.runs import QUICK, ROOT

from prodselect.runner.run import Run
from prodselect.runner.stages import stages_of
from prodselect.runner.survey import survey_outdir
from prodselect.runner.switching import clear_and_record
from prodselect.study.planning import plan_run

RELEASED = ROOT / "tests/data/released"


def unpack(release, folder):
    """Return its config, offline: its raw arrays are gone, so the normalized ones must serve."""
    with tarfile.open(RELEASED / f"{release}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["geo"]["offline"] = True
    return config


@contextmanager
def running(config):
    """Do as the Snakefile and the first job do, in the current folder, and hold its lock."""
    settings = plan_run({"outdir": "out", **QUICK, **config}, "a test")
    out, found = Path(settings.outdir), survey_outdir(settings, stages_of(settings))
    with Run(out, found) as run:
        run.begin()
        clear_and_record(out, found.stale, [record.stage for record in found.current])
        yield run, found.stale


def begin(config):
    """Return the names of the stale stages."""
    with running(config) as (_, stale):
        return {stage.name for stage in stale}
