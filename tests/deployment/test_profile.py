"""The bundled default profile gives way to the user's own."""

from pathlib import Path

import pytest
from snakemake.cli import parse_args
from snakemake.utils import available_cpu_count
from support.runs import ROOT

ALL = available_cpu_count()
BUNDLED = (ROOT / "profiles/default/config.yaml").read_text()


@pytest.mark.parametrize(
    ("own", "flags", "expected"),
    [
        ("printshellcmds: true", "--profile mine -- cohort", (ALL, "greedy", True)),
        ("{cores: 1, scheduler: ilp, rerun-incomplete: false}", "", (1, "ilp", False)),
        ("jobs: 1", "--profile mine", (None, "greedy", True)),
        ("cores: 1", "--profile none", (ALL, "greedy", True)),
        ("cores: 1", "--cores 3 --scheduler ilp", (3, "ilp", True)),
        pytest.param(BUNDLED, "--profile mine", (ALL, "greedy", True), id="a copy"),
        pytest.param(BUNDLED.replace('"all"', "7"), "", (7, "greedy", True), id="an edited copy"),
    ],
)
def test_it_sets_only_what_the_user_has_not(in_tmp_path, monkeypatch, own, flags, expected):
    Path("mine").mkdir()
    Path("mine/config.yaml").write_text(own)
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "mine")
    words = ["--snakefile", str(ROOT / "Snakefile"), *flags.split()]
    monkeypatch.setattr("sys.argv", ["snakemake", *words])
    _, asked = parse_args(words)
    assert (asked.cores, asked.scheduler, asked.rerun_incomplete) == expected
