"""Compiled code on a cluster with several kinds of processor, and in a shared install."""

import os
import subprocess
import sys
from pathlib import Path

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


def test_each_processor_has_its_own_files_and_the_installs_serve_another_cache(in_tmp_path):
    Path("kernel.py").write_text(SOURCE)
    assert not was_cached()
    assert not was_cached(NUMBA_CPU_NAME="generic")
    assert len(list(Path("__pycache__").glob("*.nbi"))) == 2
    assert was_cached(NUMBA_CACHE_DIR="mine")  # as where the install is read-only
