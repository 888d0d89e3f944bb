"""Runs on the Slurm cluster that the environment points at, if PRODSELECT_TEST_SLURM is set."""

import os
import subprocess
import time

import pytest
from support.geo_study import GeoStudy
from support.mirror import Mirror
from support.runs import ROOT, command, planted_cohort, result_tables, run

needs_slurm = pytest.mark.skipif(
    not os.environ.get("PRODSELECT_TEST_SLURM"),
    reason="set PRODSELECT_TEST_SLURM=1 where jobs may be submitted to Slurm",
)
pytestmark = [pytest.mark.slow, needs_slurm]


@pytest.fixture(autouse=True)
def _with_garbage_collection(monkeypatch):
    """The cluster judges the jobs' memory, so they must run without `support/startup`."""
    monkeypatch.setenv("PYTHONPATH", os.environ["PYTHONPATH"].partition(os.pathsep)[2])


def cancel_first_job(rule, folder, process):
    """Return the memory, in MB, that the cancelled job had asked for."""
    while process.poll() is None:
        for job, memory in jobs_of(rule, folder, "pending,running"):
            subprocess.run(["scancel", job], check=True)
            return float(memory)
        time.sleep(0.1)
    pytest.fail(f"The run ended before {rule} was seen in the queue.")


def jobs_of(rule, folder, states, field="%m"):
    words = ["squeue", "--me", "--noheader", "--noconvert", "--states", states]
    words += ["-o", f"%i|{field}|%k|%Z"]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    fields = (line.split("|") for line in lines)
    return [
        (job, value.rstrip("M"))
        for job, value, comment, place in fields
        if rule in comment and place == str(folder)
    ]


def test_a_cluster_run_equals_a_local_one_and_retries_a_cancelled_job(tmp_path):
    local, cluster = tmp_path / "local", tmp_path / "cluster"
    with Mirror(tmp_path / "mirror") as mirror:
        study = GeoStudy(mirror, tmp_path)
        study.publish("GSE1", range(20))
        config = study.config("GSE1") | {"methods": ["licm", "lasso", "factor_adjusted"]}
        run(local, config)
        words = command(cluster, config, "--profile", ROOT / "profiles/slurm")
        with (
            (tmp_path / "printed.txt").open("w") as printed,
            subprocess.Popen(words, cwd=cluster, stdout=printed, stderr=printed) as process,
        ):
            try:
                memory = cancel_first_job("normalize_arrays", cluster, process)
                process.wait(900)
            finally:
                process.terminate()
    assert process.returncode == 0, (tmp_path / "printed.txt").read_text()[-6000:]
    assert result_tables(cluster) == result_tables(local)
    ((_, retried),) = jobs_of("normalize_arrays", cluster, "completed")
    assert float(retried) == 2 * memory
    for rule in ("import_geo", "fetch_references", "download_arrays", "annotate_rows"):
        assert not jobs_of(rule, cluster, "all"), "only the login node may need the internet"


def test_many_targets_share_jobs_and_equal_a_local_run(tmp_path):
    planted_cohort().to_csv(tmp_path / "table.csv")
    config = {
        "datasets": [{"name": "a", "table": str(tmp_path / "table.csv")}],
        "targets": ["BRCA1", *(f"G{k}" for k in range(1, 9))],
        "methods": ["lasso"],
        "figures": False,
    }
    run(tmp_path / "local", config)
    run(tmp_path / "cluster", config, "--profile", ROOT / "profiles/slurm")
    assert len(jobs_of("answer_many", tmp_path / "cluster", "all")) == 2
    assert not jobs_of("select_genes", tmp_path / "cluster", "all")
    for target in config["targets"]:
        assert result_tables(tmp_path / "cluster", target) == result_tables(
            tmp_path / "local", target
        )


@pytest.mark.parametrize(
    ("targets", "flags", "said"),
    [
        (["BRCA1", "G1"], "--default-resources slurm_partition=nowhere", "specified: nowhere"),
        (["BRCA1"], "--retries 0 --set-resources find_answer:mem_mb=60", "find_answer:mem_mb=120"),
    ],
)
def test_a_refusal_and_a_memory_kill_end_in_slurms_words(tmp_path, targets, flags, said):
    planted_cohort(genes=40).to_csv(tmp_path / "table.csv")
    config = {"datasets": [{"name": "a", "table": "table.csv"}], "targets": targets, "methods": []}
    profile = "--profile", ROOT / "profiles/slurm"
    assert said in run(tmp_path, config, *profile, *flags.split(), succeeds=False)
