"""Whatever was run, changed, killed or lost before, the results are those of a fresh run."""

import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest
from support.own_study import CONFIG, TABLE
from support.runs import command, module_command, output_of, planted_cohort, result_files, run

pytestmark = pytest.mark.xdist_group("own study")  # one process, so one first run

CHANGES = [
    {"methods": ["mcp", "mixed_model"]},
    {"seed": 2},
    {"targets": ["G2"]},
    {"cohort": {"size": 30}},
    {"replication": []},
    {"screen": {"keep": 20}},
]


def killed(folder, config, jobs):
    """Kill the run as soon as that many of its jobs have begun."""
    started, quiet = time.time(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command(folder, config), start_new_session=True, **quiet) as process:
        while process.poll() is None:
            with suppress(FileNotFoundError):  # Snakemake removes a log just before its job
                logs = folder.glob("out/logs/**/*.log")
                if sum(path.stat().st_mtime > started for path in logs) >= jobs:
                    os.killpg(process.pid, signal.SIGKILL)
                    return
            time.sleep(0.02)


def test_a_random_history_ends_as_a_fresh_run_of_a_module_on_one_core_does(folder, tmp_path):
    rng = random.Random(int(os.environ.get("PRODSELECT_TEST_SEED", 1)))
    config, changes, replaced = dict(CONFIG), rng.sample(CHANGES, len(CHANGES)), rng.randrange(3)
    for step in range(3):
        config |= changes.pop() | changes.pop()
        if step == replaced:
            planted_cohort(genes=40, seed=9).to_csv(folder / TABLE)
            os.utime(folder / TABLE, (1e9, 1e9))
        shutil.rmtree(folder / ".snakemake")
        killed(folder, config, rng.randint(1, 8))
    shutil.rmtree(folder / ".snakemake")
    run(folder, config)

    fresh = tmp_path / "fresh"
    shutil.copytree(folder, fresh, ignore=shutil.ignore_patterns("out", ".snakemake"))
    output_of(module_command(fresh, config, "prod_all", cores=1), fresh)
    assert result_files(folder) == result_files(fresh)
    assert "G2" in {name.parts[0] for name in result_files(fresh)}
