import io
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from support.runs import ROOT, config_given_to_snakemake, handed_to_snakemake, planted_cohort

from prodselect.cli.main import main
from prodselect.config.resolve import resolve


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(flag):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "prodselect", flag],
        capture_output=True,
        text=True,
    )
    assert "prodselect" in done.stdout
    assert "numpy" not in done.stderr
    assert "snakemake" not in done.stderr


def test_init_writes_a_working_config_and_overwrites_nothing(tmp_path, capsys):
    assert main(["init"]) == 0
    assert resolve(yaml.safe_load((tmp_path / "config.yaml").read_text()))["targets"] == ["BRCA1"]
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init"]) == 1
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert "Give another name" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["lasso", "factor_adjusted"])
def test_select_reads_either_orientation(capsys, method):
    printed = []
    for values in (planted_cohort(), planted_cohort().T):
        values.to_csv("matrix.csv")
        assert main(["select", "matrix.csv", "--target", "brca1", "--method", method]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    assert {line.split("\t")[0] for line in printed[0].splitlines()[:3]} == {"gene", "G1", "G2"}


def test_select_suggests_the_mixed_model_and_gives_its_columns(capsys):
    values = planted_cohort()
    values.loc["BRCA1"] = planted_cohort(seed=1).loc["G9"]
    values.to_csv("noise.csv")
    assert main(["select", "noise.csv", "--target", "BRCA1", "--criterion", "gic"]) == 0
    assert "--method mixed_model" in capsys.readouterr().err
    planted_cohort().to_csv("matrix.csv")
    assert main(["select", "matrix.csv", "--target", "BRCA1", "--method", "mixed_model"]) == 0
    found = pd.read_csv(io.StringIO(capsys.readouterr().out), sep="\t", index_col="gene")
    assert list(found)[:5] == ["coefficient", "correlation", "z", "q_value", "probability"]
    assert set(found.query("probability > 0.5").index) == {"G1", "G2"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["select", "absent.csv", "--target", "G1"], "absent.csv, does not exist"),
        (["select", "matrix.csv", "--target", "BRAC1"], "Did you mean BRCA1"),
        (["select", "matrix.csv", "--target", "G1", "--format", "rows"], "KEY=VALUE"),
        (["run", "--configfile", "absent.yaml"], "absent.yaml cannot be read"),
        (["run", "--configfile=tabs.yaml"], "tabs.yaml is not valid YAML at line 2"),
    ],
)
def test_mistakes_end_in_a_sentence(tmp_path, capsys, words, message):
    planted_cohort().to_csv("matrix.csv")
    (tmp_path / "tabs.yaml").write_text("screen:\n\tkeep: 5\n")
    assert main(words) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_run_reads_a_config_saved_on_windows(tmp_path, encoding):
    (tmp_path / "mes données").mkdir()
    planted_cohort().to_csv("mes données/été.csv")
    text = "outdir: résultats\r\ndatasets:\r\n  - {name: a, table: mes données\\été.csv}\r\n"
    (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
    config = resolve(config_given_to_snakemake(["run", "--configfile", "config.yaml"]))
    assert (config["outdir"], config["datasets"][0]["table"]) == (
        "résultats",
        "mes données/été.csv",
    )


def test_run_finds_the_bundled_configs_and_profiles():
    words = ["run", "-n", "--configfile", "config/paper.yaml", "--profile=profiles/slurm"]
    assert handed_to_snakemake(words) == [
        *("--snakefile", str(ROOT / "Snakefile"), "-n"),
        *("--configfile", str(ROOT / "config/paper.yaml")),
        *("--profile", str(ROOT / "profiles/slurm")),
    ]


@pytest.mark.parametrize(
    ("given", "passed"),
    [
        ("--configfile my.yaml network", "network --configfile my.yaml"),
        ("--configfile=my.yaml network -n", "network --configfile my.yaml -n"),
        ("--configfile my.yaml more cohort", "cohort --configfile my.yaml more"),
        ("--configfile my.yaml provenance.json", "provenance.json --configfile my.yaml"),
        ("--config seed=2 outdir=a network", "network --config seed=2 outdir=a"),
        ("--forcerun a b -- cohort", "--forcerun a b -- cohort"),
    ],
)
def test_run_tells_a_target_from_a_flags_values(tmp_path, given, passed):
    for name in ("my.yaml", "more", "provenance.json"):
        (tmp_path / name).write_text("seed: 2")
    assert handed_to_snakemake(["run", *given.split()])[2:] == passed.split()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("select --target G --covariates lab t.tsv", {"table": "t.tsv", "covariates": ["lab"]}),
        ("select t.tsv --target G --covariates a b", {"table": "t.tsv", "covariates": ["a", "b"]}),
        ("find G --covariates a b.c t.tsv", {"tables": ["t.tsv"], "covariates": ["a", "b.c"]}),
        ("find G --covariates a 1.csv --seed 1 2.csv", {"tables": ["1.csv", "2.csv"]}),
        ("find --covariates a G t.tsv", {"target": "G", "tables": ["t.tsv"], "covariates": ["a"]}),
    ],
)
def test_a_table_may_follow_the_covariates(monkeypatch, given, expected):
    monkeypatch.setattr("prodselect.cli.main._analyse", (seen := []).append)
    assert main(given.split()) == 0
    assert {key: getattr(seen[0], key) for key in expected} == expected


def test_a_missing_table_is_still_named(capsys):
    with pytest.raises(SystemExit):
        main(["select", "--target", "G", "--covariates", "lab"])
    assert "required: TABLE" in capsys.readouterr().err


@pytest.mark.slow
def test_a_reader_that_has_left_causes_no_traceback_and_costs_no_file(tmp_path):
    planted_cohort().to_csv(table := tmp_path / "a.csv")
    command = [sys.executable, "-m", "prodselect", "find", "BRCA1", table, "--output", "out"]
    command += ["--set", "geo.offline=true", "--set", "gene_sets=[]"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 141
    assert (tmp_path / "out/BRCA1/associations.tsv").exists()
