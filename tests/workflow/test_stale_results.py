"""Whatever was changed, mistyped, killed or copied before, the results are a fresh run's."""

import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest
from support.own_study import CONFIG, TABLE, write_inputs
from support.runs import command, module_command, output_of, planted_cohort, result_files, run

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("own study")]

CHANGES = [
    {"methods": ["mcp", "mixed_model"]},
    {"seed": 2},
    {"targets": ["G2"]},
    {"cohort": {"size": 30}},
    {"replication": []},
    {"screen": {"keep": 20}},
]
TYPOS = [{"targets": ["BRAC1"]}, {"covariates": ["hospital"]}, {"network": {"targets": ["G0"]}}]


@contextmanager
def paused(folder, config, jobs):
    """Pause the run as soon as that many of its jobs have begun, and later kill it."""
    started, quiet = time.time(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command(folder, config), start_new_session=True, **quiet) as process:
        try:
            while process.poll() is None and begun(folder, started) < jobs:
                time.sleep(0.02)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGSTOP)
            yield
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def begun(folder, since):
    with suppress(FileNotFoundError):  # Snakemake removes a log just before its job
        return sum(path.stat().st_mtime > since for path in folder.glob("out/logs/**/*.log"))
    return 0


def test_a_random_history_ends_as_a_fresh_run_of_a_module_on_one_core_does(folder, tmp_path):
    rng = random.Random(int(os.environ.get("PRODSELECT_TEST_SEED", 1)))
    config, changes = dict(CONFIG), rng.sample(CHANGES, len(CHANGES))
    replaced, overlapped, mistyped, copied = (rng.randrange(3) for _ in range(4))
    for step in range(3):
        config |= changes.pop() | changes.pop()
        config["network"] = {"targets": rng.sample(["BRCA1", "G1", "G2", "G3"], 2)}
        if step == replaced:
            planted_cohort(genes=40, seed=9).to_csv(folder / TABLE)
            os.utime(folder / TABLE, (1e9, 1e9))
        if step == copied:
            folder = shutil.copytree(folder, tmp_path / "cp", copy_function=shutil.copy)
        if rng.random() < 0.5:
            shutil.rmtree(folder / ".snakemake")
        if step == mistyped:
            run(folder, config | rng.choice(TYPOS), succeeds=False)
        with paused(folder, config, 1 if step == overlapped else rng.randint(1, 8)):
            if step == overlapped:
                write_inputs(other := tmp_path / "other")
                rival = CONFIG | {"outdir": str(folder / "out")}
                assert "Another run" in run(other, rival, succeeds=False)
    run(folder, config)
    assert not (folder / "out/work/edited").exists()

    fresh = tmp_path / "fresh"
    shutil.copytree(folder, fresh, ignore=shutil.ignore_patterns("out", ".snakemake"))
    output_of(module_command(fresh, config, "prod_all", cores=1), fresh)
    assert result_files(folder) == result_files(fresh)
    assert {"G2", "network"} <= {name.parts[0] for name in result_files(fresh)}
