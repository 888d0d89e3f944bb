"""The layout that snakedeploy makes: copies of config/ and profiles/, and a module."""

import os
import shutil
import sys

import pytest
from support.runs import ROOT, output_of, rules_run

from prodselect.core.errors import InputError
from prodselect.runner.cluster import check_job_age


@pytest.fixture
def dry_run(tmp_path):
    for name in "config", "profiles":
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "Snakefile").write_text(
        'configfile: "config/config.yaml"\n'
        f'module prod:\n    snakefile: "{ROOT}/workflow/Snakefile"\n    config: config\n'
        "use rule * from prod\n"
    )
    words = [sys.executable, "-m", "snakemake", "--dry-run"]
    return lambda *flags: output_of([*words, *flags], tmp_path)


def test_the_example_runs_from_it(dry_run):
    printed = dry_run()
    assert {"import_table", "read_sheet", "write_report"} <= rules_run(printed)
    assert str(ROOT / "resources/example/GSE7390.tsv.gz") in printed


def test_the_papers_config_inherits_nothing_from_the_example(dry_run):
    printed = dry_run("--configfile", "config/paper.yaml")
    assert "import_geo" in rules_run(printed)
    assert "resources/example" not in printed


@pytest.mark.parametrize("age", [0, 15, 300])
def test_a_cluster_that_forgets_jobs_too_soon_is_refused(tmp_path, monkeypatch, age):
    (tmp_path / "scontrol").write_text(f"#!/bin/sh\necho 'MinJobAge    = {age} sec'\n")
    (tmp_path / "scontrol").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    if age == 15:
        with pytest.raises(InputError, match="after 15 seconds"):
            check_job_age()
    else:
        assert check_job_age() is None
