"""`save`, and what a notebook shows."""

import re
from html import unescape
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from support.runs import planted_cohort

from prodselect import Study
from prodselect.cli.main import main
from prodselect.core.errors import InputError
from prodselect.storage.input_files import file_sha256

pytestmark = pytest.mark.usefixtures("in_tmp_path")
MARKUP = "<img src=x onerror=alert(1)>&"


@pytest.fixture(scope="module")
def study():
    frame = planted_cohort(genes=60).T.rename(columns={"G1": MARKUP})
    return Study({"a": frame}, gene_sets=[], geo={"offline": True})


def files(folder):
    paths = (
        path for path in Path(folder).rglob("*") if path.is_file() and "work" not in path.parts
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def three(*names):
    return {f"figures/{name}.{kind}" for name in names for kind in ("png", "svg", "pdf")}


def test_an_answer_saves_what_the_command_writes():
    planted_cohort(genes=60).to_csv("a.csv")
    assert main(["find", "BRCA1", "a.csv", "--output", "command"]) == 0
    Study({"a": "a.csv"}).find("BRCA1").save("saved")
    saved, written = files("saved"), files("command")
    assert three("BRCA1/forest", "BRCA1/leading") < saved.keys()
    assert saved == written


def test_an_earlier_figure_goes_and_an_edited_table_is_kept(study):
    study.find("BRCA1").save("out")
    Path("out/BRCA1/cohorts.tsv").write_text(
        edited := Path("out/BRCA1/cohorts.tsv").read_text() + "x"
    )
    unrelated = planted_cohort(genes=60).T.assign(BRCA1=planted_cohort(seed=5).loc["G9"])
    Study({"a": unrelated}, gene_sets=[]).find("BRCA1").save("out")
    assert not any(name.startswith("figures") for name in files("out"))
    assert [path.read_text() for path in Path("out/work/edited").rglob("*.tsv")] == [edited]


def test_a_users_own_figure_is_never_replaced_even_under_our_name(study):
    answer = study.find("BRCA1")
    answer.save("out")
    for name in "forest.png", "forest.svg", "forest.pdf":
        answer.plot.forest().savefig(mine := Path("out/figures/BRCA1", name))
        before = files("out")
        with pytest.raises(InputError, match=f"{name}, which prodselect did not write"):
            answer.save("out")
        assert files("out") == before
        mine.unlink()


def test_several_answers_are_saved_with_their_tables_and_heat_map(study):
    answers = study.find_many(["BRCA1", "G2"])
    answers.save("out")
    expected = {"BRCA1/report.html", "G2/associations.tsv", "across_targets/overlap.tsv"}
    assert expected | three("across_targets/heatmap", "G2/forest") < files("out").keys()
    page = Path("out/report.html").read_text()
    assert all(f'download="{n}.pdf"' in page for n in ("across_targets_heatmap", "G2_forest"))
    table = pd.read_csv("out/across_targets/combined_z.tsv", sep="\t", index_col="gene")
    pd.testing.assert_frame_equal(table, answers.table, rtol=1e-3)


def test_a_link_is_saved_with_its_figures_again_and_again(study):
    for _ in range(2):
        study.link("BRCA1", "G2").save("out")
    assert three("links/BRCA1_G2/samples", "links/BRCA1_G2/forest") < files("out").keys()
    assert Path("out/links/BRCA1_G2/report.html").read_text().count("<figure>") == 2


def test_many_answers_are_saved_with_an_index_of_their_pages(study, monkeypatch):
    monkeypatch.setattr("prodselect.config.settings.FEW_TARGETS", 1)
    monkeypatch.setattr("prodselect.config.build.MOST_DRAWN", 1)
    study.find_many(["BRCA1", "G2"]).save("out")
    page = Path("out/report.html").read_text()
    assert 'href="G2/report.html"' in page
    assert "figures were not drawn" in page


def test_edited_figures_are_kept_and_those_without_checksums_are_not(study):
    link = study.link("BRCA1", "G2")
    link.save("out")
    for path in Path("out/work/written").iterdir():  # as a release that kept only those of tables
        if path.name not in {file_sha256(table) for table in Path("out").rglob("*.tsv")}:
            path.unlink()
    link.save("out")
    assert not Path("out/work/edited").exists()
    written, edited = files("out"), set()
    for path in map(Path("out/figures/links/BRCA1_G2").joinpath, ("forest.svg", "samples.pdf")):
        path.write_bytes(path.read_bytes() + b"\n")
        edited.add((path.suffix, path.read_bytes()))
    link.save("out")
    assert {(p.suffix, p.read_bytes()) for p in Path("out/work/edited").rglob("*.*")} == edited
    assert files("out") == written


def test_an_interrupted_save_leaves_the_earlier_results_whole(study):
    study.link("BRCA1", "G2").save("out")
    before, other = files("out"), study.link("BRCA1", "G2", adjust_for=["G3"])
    stop = patch("prodselect.report.link_page.write_link_page", side_effect=KeyboardInterrupt)
    with stop, pytest.raises(KeyboardInterrupt):
        other.save("out")
    assert files("out") == before
    assert not list(Path("out/work").rglob("*.svg"))


def test_a_pages_path_may_start_at_home_but_may_not_be_a_folder(study, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    answers, link = study.find_many(["G9"]), study.link("BRCA1", "G2")
    for at, result in enumerate([answers, answers["G9"], link]):
        result.to_html(f"~/{at}.html")
        assert Path(f"home/{at}.html").is_file()
        with pytest.raises(InputError, match="home is a folder"):
            result.to_html("home")
    for path, said in ("~no such user/p.html", "unknown home"), ("home/0.html/p", "cannot be"):
        with pytest.raises(InputError, match=said):
            link.to_html(path)


def test_a_page_that_would_be_too_large_goes_without_its_pdfs(study, monkeypatch):
    monkeypatch.setattr("prodselect.report.page.MOST_BYTES", 1000)
    study.find("BRCA1").to_html("page.html")
    page = Path("page.html").read_text()
    assert "data:image/svg" in page
    assert ">PDF</a>" not in page
    assert "no figure as PDF. <code>save</code>" in page


def test_a_notebook_gets_the_printed_words_as_inert_html(study):
    answers = study.find_many(["BRCA1", {"name": "a&b", "genes": ["G2", "G3"]}])
    link = study.link("BRCA1", {"name": "a&b", "genes": ["G2", "G3"]})
    for result, said in (answers["BRCA1"], MARKUP), (answers, "a&b"), (link, link.verdict):
        html = result._repr_html_()
        assert set(re.findall(r"<(\w+)", html)) <= {"div", "p", "table", "tr", "th", "td"}
        assert "a&b" not in html
        assert all(text in unescape(html) for text in (said, *result.warnings))
