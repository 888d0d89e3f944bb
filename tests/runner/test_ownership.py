import shutil
from pathlib import Path

import pytest
import yaml
from support.outdir import survey as survey_outdir
from support.outdir import unpack
from support.runs import planted_cohort

from prodselect.config.places import contents_stamp
from prodselect.core.errors import InputError
from prodselect.runner.outputs import WORK
from prodselect.runner.stages import stages_of
from prodselect.study.planning import plan_run


@pytest.fixture(autouse=True)
def _beside_the_first_releases_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unpack("9ab4e71", tmp_path)
    planted_cohort().to_csv("table.csv")


def survey(**changes):
    return survey_outdir({"datasets": [{"name": "a", "table": "table.csv"}], **changes})


def put(path, text="mine"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return path


def test_the_first_releases_results_are_ours_and_a_dropped_target_is_left_over():
    put("out/figures/BRCA1/paths.png")
    put("out/BRCA1/my notes.txt")
    shutil.copytree("out/BRCA1", "out/my copy")
    assert not survey().leftovers()
    leftovers = survey(targets=["G1"]).leftovers()
    assert {result.path.split("/")[0] for result in leftovers} == {"BRCA1", "figures"}


@pytest.mark.parametrize(
    "path",
    [
        *("cohort/samples.tsv", "report.html", "provenance.json", "BRCA1/cmse.tsv", "BRCA1"),
        *("cohort/genes.parquet", "figures/BRCA1/components.png", "figures/cohort/deep/paths.png"),
        *(f"{WORK}/design/notes.docx", "work/manifest.json", "work/superseded/report.html"),
        *("work/backup/report.html", f"{WORK}/scratch/notes.txt", "figures/BRCA1/paths.pdf"),
    ],
)
@pytest.mark.parametrize("outdir", ["out", "new"])
def test_a_users_file_in_the_way_is_refused(outdir, path):
    shutil.rmtree(Path(outdir, path), ignore_errors=True)
    put(f"{outdir}/{path}")
    with pytest.raises(InputError, match=r"did not write. Move it"):
        survey(outdir=outdir)


@pytest.mark.parametrize(
    "path", ["logs/check_design.log", "figures/BRCA1/paths.png", "BRCA1/folds.tsv"]
)
def test_our_names_alone_do_not_make_a_folder_ours(path):
    put("logs/my own.log")
    put("work/datasets/mine.csv")
    put("logs/fetch_references.log", "Error: a first run that failed")
    assert survey(outdir=".").stale
    with pytest.raises(InputError, match=put(path, "sample\tfold\n")):
        survey(outdir=".")


def test_an_input_among_the_results_is_refused_through_links_too():
    Path("link").symlink_to("out/cohort")
    Path("sheet.tsv").symlink_to("out/cohort/samples.tsv")
    for changes in (
        {"datasets": [{"name": "a", "table": "link/probe_sets.parquet"}]},
        {"sample_sheet": "sheet.tsv"},
        {"outdir": ".", "sample_sheet": put("cohort/samples.tsv")},
        {"cache": f"out/{WORK}/cache"},
    ):
        with pytest.raises(InputError, match="is an input, but lies where this run writes"):
            survey(**changes)


def test_a_link_in_place_of_a_result_is_refused():
    Path("out/figures").mkdir()
    Path("out/figures/BRCA1").symlink_to(Path(put("mine/paths.png")).parent.resolve())
    with pytest.raises(InputError, match="figures/BRCA1"):
        survey()


def test_simulations_spare_a_users_files_too():
    put("roc.tsv")
    with pytest.raises(InputError, match=r"roc\.tsv"):
        survey_outdir({"outdir": ".", "roc": True})


def test_a_folder_of_arrays_named_geo_is_seen_to_change_through_its_links():
    Path(put("geo/a.CEL")).with_name("more").symlink_to(Path(put("else/b.CEL")).parent.resolve())
    config = yaml.safe_load("datasets: [{name: a, cel: geo}]")
    before = contents_stamp(*stages_of(plan_run(config, "a test"))["cohort/datasets/a"].inputs)
    put("geo/notes.txt")
    assert contents_stamp("geo") == before
    put("else/b.CEL", "longer")
    assert contents_stamp("geo") != before
