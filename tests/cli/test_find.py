from pathlib import Path

import pandas as pd
import pytest
from support.outdir import begin, unpack
from support.runs import planted_cohort, result_files, table

from prodselect import Study
from prodselect.cli.main import main
from prodselect.runner.manifest import read_manifest

FIND = ["find", "BRCA1", "here.csv"]


@pytest.fixture(autouse=True)
def _beside_two_tables(in_tmp_path):
    Path("other").mkdir()
    planted_cohort().to_csv("here.csv")
    planted_cohort(seed=1).to_csv("other/here.csv")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_it_prints_the_answer_of_a_study_and_writes_nothing(capsys):
    before = contents()
    assert main([*FIND, "--seed", "2", "other/here.csv"]) == 0
    printed = capsys.readouterr()
    answer = Study({"here": "here.csv", "here_2": "other/here.csv"}, seed=2).find("BRCA1")
    assert printed.out == f"{answer}\n"
    assert contents() == before


def test_a_warning_names_the_flag_that_overrules_it(capsys):
    amounts = 2 ** planted_cohort().add([0, 3] * 20)
    amounts.rename_axis("compound").to_csv("here.csv")
    assert main(FIND) == 0
    assert "--scale" in capsys.readouterr().err


@pytest.mark.xdist_group("example")
def test_without_tables_it_uses_the_bundled_cohorts(bundled_once, capsys):
    assert main(["find", "HER2"]) == 0
    assert "GRB7" in capsys.readouterr().out


def test_output_gets_the_tables_and_the_page_and_a_second_run_replaces_them(tmp_path, capsys):
    for tables in [], ["other/here.csv"]:
        assert main([*FIND, *tables, "--output", "out"]) == 0
        assert capsys.readouterr().out.endswith("out/BRCA1/report.html\nTables: out/BRCA1/\n")
        Path("out/BRCA1/notes.txt").write_text("mine")
    found = table(tmp_path, "BRCA1/associations").set_index("gene")
    expected = Study({"here": "here.csv", "here_2": "other/here.csv"}).find("BRCA1").genes
    assert list(found) == list(expected)
    stable = ["z", "q_value", "probability", "confirmed"]
    pd.testing.assert_frame_equal(found[stable], expected[stable])
    assert found.loc[["G1", "G2"], "confirmed"].all()
    assert "here_2" in Path("out/BRCA1/report.html").read_text("utf-8")
    listed = {entry.path for entry in read_manifest(Path("out"))}
    written = {
        f"{n.parent}/" if n.parts[0] == "figures" else str(n) for n in result_files(tmp_path)
    }
    assert written - listed == {"BRCA1/notes.txt"}


def test_a_list_of_targets_is_answered_and_compared(capsys):
    assert main(["find", "[BRCA1, {name: s, genes: [G1, G3]}]", "here.csv"]) == 0
    answers = Study({"here": "here.csv"}).find_many(["BRCA1", {"name": "s", "genes": ["G1", "G3"]}])
    assert capsys.readouterr().out == f"{answers}\n"


def assert_refused(capsys, words, message):
    before = contents()
    assert main(words) == 1
    assert message in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize(
    "path", ["BRCA1/associations.tsv", "BRCA1/report.html", "BRCA1", "work/manifest.json"]
)
def test_a_users_file_is_never_replaced(capsys, path):
    Path("out", path).parent.mkdir(parents=True)
    Path("out", path).write_text("mine")
    assert_refused(capsys, [*FIND, "--output", "out"], f"out/{path}, which prodselect did not")


@pytest.mark.parametrize("release", ["9ab4e71", "79b9c83"])
def test_a_workflows_folder_is_refused(capsys, tmp_path, release):
    unpack(release, tmp_path)
    assert_refused(capsys, [*FIND, "--output", "out"], "holds the results of a workflow run")


def test_so_is_one_whose_run_has_only_begun(capsys):
    begin({"datasets": [{"name": "a", "table": "here.csv"}]})
    assert_refused(capsys, [*FIND, "--output", "out"], "holds the results of a workflow run")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*FIND, "--output", "here.csv"], "is a file. Name a folder"),
        (["find", "[G1, G2]", "here.csv", "--field", "x"], "--field describes one target"),
        (["find", "[]", "here.csv"], "is no list of targets"),
        ([*FIND, "absent.csv"], "absent.csv, does not exist"),
        (["find", "BRAC1", "here.csv", "--output", "out"], "Did you mean BRCA1"),
        (["find", "../G1", "here.csv", "--output", "out"], "without slashes"),
        ([*FIND, "--covariates", "site"], "Correct --covariates"),
    ],
)
def test_mistakes_end_in_a_sentence(capsys, words, message):
    assert_refused(capsys, words, message)
