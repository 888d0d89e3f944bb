"""The layout that snakedeploy makes: copies of config/ and profiles/, and a module."""

import shutil
import sys

import pytest
from support.runs import ROOT, output_of, rules_run

pytestmark = pytest.mark.slow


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
    assert {"import_geo", "fetch_references"} <= rules_run(printed)
    assert "resources/example" not in printed
