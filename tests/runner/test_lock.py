import errno
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from support.outdir import begin, running, survey
from support.runs import planted_cohort

from prodselect.cli.main import main
from prodselect.core.errors import InputError
from prodselect.runner.edits import WRITTEN
from prodselect.runner.jobs import cause_in
from prodselect.runner.lock import LOCK, SILENT_SECONDS, locked
from prodselect.storage.input_files import file_sha256

OUT, CONFIG = Path("out"), {"datasets": [{"name": "a", "table": "a.csv"}]}
PYTHON = [sys.executable, "-c"]
HOLD = """
import pathlib, prodselect.runner.lock as lock
with lock.locked(pathlib.Path("out")):
    input("held\\n")
"""
JOB = """
import os, shutil, types
from snakemake.iocontainers import Namedlist
from prodselect.runner.jobs import job
outputs = Namedlist(fromdict={"table": "out/table.tsv", "folder": "out/folder"})
with job(types.SimpleNamespace(log=["out/logs/job.log"], output=outputs), "Testing") as output:
    output.table.write_text("old settings")
    output.folder.mkdir()
    """


@pytest.fixture(autouse=True)
def _table(in_tmp_path):
    planted_cohort(genes=40).to_csv("a.csv")


def take(out=OUT):
    with locked(out):
        return list((out / LOCK).glob("*.json"))


@pytest.mark.slow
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


def job_ending_in(code):
    (OUT / "logs").mkdir(parents=True)
    take()
    return subprocess.run([*PYTHON, JOB + code], capture_output=True, text=True).stderr


@pytest.mark.slow
def test_a_job_that_outlives_its_run_writes_nothing_among_a_later_runs_results():
    said = job_ending_in(f"open('out/{LOCK}/latest', 'w').write('9' * 20)")
    assert "A later run has taken over out" in said
    assert not (OUT / "table.tsv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("end", ["os._exit(0)", "1 / 0"])
def test_a_job_that_is_killed_or_fails_leaves_no_output(end):
    job_ending_in(end)
    assert {path.name for path in OUT.iterdir()} == {"logs", "work"}
    assert ("ZeroDivisionError" in cause_in(OUT / "logs/job.log")) == (end == "1 / 0")


@pytest.mark.slow
def test_a_job_that_is_killed_after_it_wrote_a_table_leaves_its_checksum():
    job_ending_in("shutil.move = lambda *paths: (os.rename(*paths), os._exit(0))")
    assert (OUT / WRITTEN / file_sha256(OUT / "table.tsv")).exists()


def test_a_run_whose_survey_another_has_outdated_does_not_begin():
    late = survey(CONFIG)
    begin(CONFIG)
    with pytest.raises(InputError, match="Another run changed out"):
        late.begin()
    assert take()


def test_a_whole_run_holds_a_folder_on_a_disk_without_locks(monkeypatch):
    monkeypatch.setattr("fcntl.flock", mock.Mock(side_effect=OSError(errno.ENOSYS, "No locks")))
    with running(CONFIG), pytest.raises(InputError, match="Another run"):
        begin(CONFIG)
    assert not begin(CONFIG)


def test_find_takes_the_lock_and_keeps_an_edited_table(capsys):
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
