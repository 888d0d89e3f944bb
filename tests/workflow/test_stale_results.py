"""Whatever was run, changed, killed or lost before, the results are those of a fresh run."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

from support.geo_study import Study
from support.mirror import Mirror
from support.runs import command, planted_cohort, run, table

START = {
    "datasets": [{"name": "a", "table": "table.csv"}],
    "methods": ["lasso"],
    "targets": ["BRCA1", "G1"],
    "replication": [{"name": "b", "table": "other.csv"}],
}
CHANGES = [
    {"methods": ["mcp", "mixed_model"]},
    {"methods": ["mcp"], "seed": 2},
    {"targets": ["G2", "BRCA1"]},
    {"targets": ["BRCA1"], "cohort": {"size": 30}},
    {"replication": []},
    {"screen": {"keep": 20}},
]


def results(folder):
    paths = (path for path in (folder / "out").rglob("*") if path.is_file())
    names = {path.relative_to(folder / "out"): path for path in paths}
    return {n: path.read_bytes() for n, path in names.items() if n.parts[0] not in ("work", "logs")}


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


def test_a_random_history_leaves_no_trace(tmp_path):
    rng = random.Random(int(os.environ.get("PRODSELECT_TEST_SEED", 1)))
    used, fresh, config = tmp_path / "used", tmp_path / "fresh", dict(START)
    used.mkdir()
    for seed, name in enumerate(["table.csv", "other.csv"]):
        planted_cohort(genes=40, seed=seed).to_csv(used / name)
    run(used, config)
    for step, change in enumerate(rng.sample(CHANGES, len(CHANGES))):
        config |= change
        if rng.random() < 0.2:
            planted_cohort(genes=40, seed=9 + step).to_csv(used / "table.csv")
            os.utime(used / "table.csv", (1e9 + step, 1e9 + step))
        shutil.rmtree(used / ".snakemake", ignore_errors=True)
        if step == 3:
            run(used, config)
        else:
            killed(used, config, rng.randint(1, 8))
    shutil.rmtree(used / ".snakemake", ignore_errors=True)
    run(used, config)
    shutil.copytree(used, fresh, ignore=shutil.ignore_patterns("out", ".snakemake"))
    run(fresh, config)
    assert results(used) == results(fresh)


def test_a_failed_rerun_leaves_nothing_of_the_earlier_run_in_place_and_loses_nothing(tmp_path):
    planted_cohort(genes=40).to_csv(tmp_path / "table.csv")
    config = START | {"replication": [], "targets": ["BRCA1"]}
    run(tmp_path, config)
    before = results(tmp_path)
    printed = run(tmp_path, config | {"targets": ["BRAC1"]}, "--keep-going", succeeds=False)
    assert "BRCA1, provenance.json, report.html to out/work/superseded" in printed
    assert {name.parts[0] for name in results(tmp_path)} == {"cohort", "figures"}
    aside = tmp_path / "out/work/superseded"
    assert all(
        (aside / name).read_bytes() == before[name] for name in before.keys() - results(tmp_path)
    )
    assert json.loads((aside / "provenance.json").read_text())["config"]["targets"] == ["BRCA1"]


def test_a_forced_download_sets_aside_what_was_built_on_the_earlier_one(tmp_path):
    with Mirror(tmp_path / "mirror") as mirror:
        study = Study(mirror, tmp_path)
        study.publish("GSE1", range(20))
        config = study.config("GPL96", method="deposited")
        run(tmp_path, config)
        study.publish("GSE2", range(20, 30))
        run(tmp_path, config, "--forcerun", "import_geo", "--", "cohort")
    assert {name.parts[0] for name in results(tmp_path)} == {"cohort"}
    assert len(table(tmp_path, "cohort/samples")) == 30


def test_the_network_and_the_report_leave_each_other_alone_until_the_cohort_changes(tmp_path):
    planted_cohort(genes=40).to_csv(tmp_path / "table.csv")
    config = START | {"replication": [], "targets": ["BRCA1"]}
    run(tmp_path, config)
    before = results(tmp_path)
    run(tmp_path, config | {"network": {"method": "lasso"}}, "network")
    assert "Nothing to be done" in run(tmp_path, config)
    assert {name.parts[0] for name in results(tmp_path).keys() - before} == {"network"}
    run(tmp_path, config | {"cohort": {"size": 30}}, "cohort")
    assert {name.parts[0] for name in results(tmp_path)} == {"cohort"}
