"""The bundled default profile, as Snakemake reads it."""

import pytest
from snakemake.cli import parse_args
from snakemake.utils import available_cpu_count
from support.runs import ROOT

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def asked(*flags):
    return parse_args(["--snakefile", str(ROOT / "Snakefile"), *map(str, flags)])[1]


@pytest.mark.parametrize("flags", [(), ("--profile", ROOT / "profiles/default", "--", "cohort")])
def test_a_run_needs_no_flags(flags):
    run = asked(*flags)
    assert (run.cores, run.scheduler) == (available_cpu_count(), "greedy")
    assert (run.rerun_incomplete, run.nolock, run.logger) == (True, True, ["prodselect"])


def test_flags_overrule_it():
    run = asked("--cores", 3, "--jobs", 1, "--scheduler", "ilp")
    assert (run.cores, run.jobs, run.scheduler) == (3, 1, "ilp")


def test_it_asks_for_no_logger_that_is_not_installed(monkeypatch):
    asked()  # Snakemake looks for its plugins once
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert not asked().logger
