import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.outdir import begin
from support.runs import planted_cohort

from prodselect.cli.main import main
from prodselect.core.errors import InputError
from prodselect.runner.edits import WRITTEN
from prodselect.runner.lock import LOCK, SILENT_SECONDS, check_not_overtaken, locked
from prodselect.runner.run import Run
from prodselect.runner.stages import stages_of
from prodselect.runner.survey import survey_outdir
from prodselect.storage.input_files import file_sha256
from prodselect.study.planning import plan_run

pytestmark = pytest.mark.usefixtures("in_tmp_path")

OUT = Path("out")
PYTHON = [sys.executable, "-c"]
HOLD = """
import pathlib, prodselect.runner.lock as lock
with lock.locked(pathlib.Path("out")):
    input("held\\n")
"""
WRITE_LATE = """
from prodselect.runner.jobs import start_job
from prodselect.storage.atomic import write_text
start_job("out/logs/job.log")
write_text("out/table.tsv", "old settings")
"""


def take(out=OUT):
    with locked(out):
        return list((out / LOCK).glob("*.json"))


def test_a_folder_is_refused_under_any_name_until_its_run_is_killed():
    Path("link").symlink_to(OUT)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*PYTHON, HOLD], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match=f"process {other.pid} on .* is using link"):
            take(Path("link"))
        other.kill()
    assert len(take()) == 1


@pytest.mark.parametrize("has_locks", [True, False])
def test_a_run_on_another_machine_holds_it_until_it_falls_silent(monkeypatch, has_locks):
    def flock(*_):
        if not has_locks:
            raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", flock)  # as on a disk whose locks stay on one machine
    monkeypatch.setattr("socket.gethostname", iter(["login1", "login2", "login2"]).__next__)
    with locked(OUT):
        (claim,) = (OUT / LOCK).glob("*.json")
        with pytest.raises(InputError, match=r"on login1.*try again in two minutes"):
            take()
        os.utime(claim, (0, claim.stat().st_mtime - SILENT_SECONDS))
        assert claim not in take()


def test_a_job_that_outlives_its_run_writes_nothing_among_a_later_runs_results():
    (OUT / "logs").mkdir(parents=True)
    take()
    check_not_overtaken(OUT)
    of_first_run = dict(os.environ)
    take()
    done = subprocess.run([*PYTHON, WRITE_LATE], env=of_first_run, capture_output=True, text=True)
    assert "A later run has taken over out" in done.stderr
    assert not (OUT / "table.tsv").exists()


def test_a_job_that_is_killed_after_it_wrote_a_table_leaves_its_checksum():
    (OUT / "logs").mkdir(parents=True)
    take()
    subprocess.run([*PYTHON, f"{WRITE_LATE}import os; os._exit(0)"], check=True)
    assert (OUT / WRITTEN / file_sha256(OUT / "table.tsv")).exists()


def test_a_run_whose_survey_another_has_outdated_does_not_begin():
    planted_cohort(12, 5).to_csv("a.csv")
    config = {"outdir": "out", "datasets": [{"name": "a", "table": "a.csv"}]}
    settings = plan_run(config, "a test")
    with Run(OUT, survey_outdir(settings, stages_of(settings))) as run:
        begin(config)
        with pytest.raises(InputError, match="Another run changed out"):
            run.begin()


def test_find_takes_the_lock_and_keeps_an_edited_table(capsys):
    planted_cohort(genes=40).to_csv("a.csv")
    words = ["find", "BRCA1", "a.csv", "--output", "out"]
    with locked(OUT):
        assert main(words) == 1
    assert "Another run" in capsys.readouterr().err
    assert main(words) == 0
    with (OUT / "BRCA1/evidence.tsv").open("a") as table:
        table.write("mine")
    assert main(words) == 0
    (copy,) = (OUT / "work/edited").rglob("*.tsv")
    assert copy.read_text().endswith("mine")
