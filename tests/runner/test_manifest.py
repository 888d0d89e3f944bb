import json
import shutil
from pathlib import Path

import pytest
from support.analyses import Analysis
from support.outdir import begin, unpack
from support.runs import planted_cohort, result_files

from prodselect.core.errors import InputError
from prodselect.runner.manifest import MANIFEST, add_to_manifest, read_manifest
from prodselect.runner.outputs import Output

pytestmark = pytest.mark.usefixtures("in_tmp_path")

OUT = Path("out")
CONFIG = {"datasets": [{"name": "a", "table": "table.csv"}], "methods": ["factor_adjusted"]}


@pytest.fixture
def before(in_tmp_path):
    """The tables of a run, which has no provenance to rebuild a manifest from."""
    planted_cohort(genes=40).to_csv("table.csv")
    begin(CONFIG)
    Analysis(CONFIG).write_tables()
    return result_files(Path())


def set_aside():
    aside = OUT / "work/superseded"
    return {p.relative_to(aside): p.read_bytes() for p in aside.rglob("*") if p.is_file()}


def test_it_is_versioned_and_only_grows():
    add_to_manifest(OUT, [Output("A/x.tsv", "gene z"), Output("figures/A/", "paths")])
    add_to_manifest(OUT, [Output("A/x.tsv", "gene q"), Output("report.html")])
    assert json.loads((OUT / MANIFEST).read_text()) == {
        "prodselect": 1,
        "results": {"A/x.tsv": "gene q", "figures/A/": "paths", "report.html": ""},
    }


def test_a_path_that_leaves_the_folder_is_passed_over(tmp_path):
    add_to_manifest(OUT, map(Output, ["../mine.tsv", str(tmp_path / "mine.tsv"), "A/x.tsv"]))
    assert read_manifest(OUT) == [Output("A/x.tsv")]


def test_a_dropped_target_is_set_aside_but_the_users_files_stay(before):
    Path("out/BRCA1/notes.txt").write_text("mine")
    begin(CONFIG | {"targets": ["G1"]})
    assert set_aside() == before
    assert list(result_files(Path())) == [Path("BRCA1/notes.txt")]


def test_dropping_the_methods_sets_the_comparison_aside_and_keeps_the_answer(before):
    begin(CONFIG | {"methods": []})
    assert Path("BRCA1/associations.tsv") in result_files(Path())
    assert {Path("BRCA1/screen.tsv"), Path("BRCA1/cmse.tsv")} <= set_aside().keys()
    assert set_aside() | result_files(Path()) == before


def test_a_table_that_no_module_declares_any_longer_is_set_aside(before):
    add_to_manifest(OUT, [Output("BRCA1/gone.tsv", "gene z")])
    Path("out/BRCA1/gone.tsv").write_text("gene\tz\n")
    assert not begin(CONFIG)
    assert list(set_aside()) == [Path("BRCA1/gone.tsv")]


def test_a_users_file_under_a_listed_name_is_refused(before):
    Path("out/BRCA1/cmse.tsv").write_text("mine")
    with pytest.raises(InputError, match=r"cmse\.tsv, which prodselect did not write"):
        begin(CONFIG | {"targets": ["G1"]})


@pytest.mark.parametrize("lost", ["work", "provenance.json"])
def test_it_is_rebuilt_from_the_provenance_or_from_a_releases_work(tmp_path, lost):
    unpack("79b9c83", tmp_path)
    (shutil.rmtree if lost == "work" else Path.unlink)(OUT / lost)
    listed = {result.path for result in read_manifest(OUT)}
    assert {"BRCA1/cmse.tsv", "figures/BRCA1/", "replication/other/genes.parquet"} <= listed
