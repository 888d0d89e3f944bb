"""Compiled code on a cluster with several kinds of processor, and in a shared install."""

import errno
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest
from filelock import FileLock, Timeout

SOURCE = """
from prodselect.regression.compiled import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(2), len(twice.stats.cache_hits))
"""


def was_cached(**variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-c", "import kernel"]
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    is_hit = {b"4 0": False, b"4 1": True}[done.stdout.strip()]
    assert done.stderr.startswith(b"Note: compiling") != is_hit
    return is_hit


@pytest.mark.slow
def test_each_processor_has_its_own_files_and_the_installs_serve_another_cache(in_tmp_path):
    Path("kernel.py").write_text(SOURCE)
    assert not was_cached()
    assert not was_cached(NUMBA_CPU_NAME="generic")
    assert len(list(Path("__pycache__").glob("*.nbi"))) == 2
    assert was_cached(NUMBA_CACHE_DIR="mine")  # as where the install is read-only


@pytest.mark.slow
def test_a_change_to_a_callees_file_renews_the_caller(in_tmp_path):
    header = "from prodselect.regression.compiled import compiled\n"
    Path("kernel.py").write_text("from callee import add\n" + SOURCE.replace("2 * x", "add(x)"))
    for body in "x + x", "x * x + 0":
        Path("callee.py").write_text(f"{header}@compiled\ndef add(x):\n    return {body}\n")
        assert not was_cached()


@pytest.fixture
def kernel(in_tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (path := Path("kernel.py").absolute()).write_text(SOURCE)
    return lambda: runpy.run_path(str(path), run_name="kernel")["twice"]


def is_locked():
    try:
        with FileLock("__pycache__/compiling.lock", timeout=0):
            return False
    except Timeout:
        return True


def test_no_other_process_can_save_code_at_the_same_time(kernel, monkeypatch):
    saved, rename = [], os.replace

    def watched(scratch, path):
        if Path(path).suffix in (".nbi", ".nbc"):
            saved.append(is_locked())
        rename(scratch, path)

    monkeypatch.setattr(os, "replace", watched)
    assert kernel()(0.25) == 0.5
    assert saved == [True] * 4  # an index and the code, for each type of argument
    assert not is_locked()


def test_a_disk_that_is_full_from_the_start_costs_only_time(kernel, monkeypatch):
    class Full(tempfile.SpooledTemporaryFile):
        def write(self, _):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(tempfile, "TemporaryFile", Full)
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR"):
        assert kernel()(3) == 6
    assert not list(Path().rglob("*.nb?"))
