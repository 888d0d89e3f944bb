"""What a released version stored still works."""

from pathlib import Path

import pandas as pd
import pytest
from support.analyses import Analysis, reasons_of, values_of
from support.outdir import RELEASES, begin, unpack
from support.runs import TABLES, matrix, result_files, run, table

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_tmp_path")]


def cache_in(folder):
    return files_in(folder / "cache")


def files_in(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def assert_same_tables(now, then, names):
    for name in names:
        old = table(then, name)
        pd.testing.assert_frame_equal(table(now, name)[old.columns], old, rtol=1e-7, obj=name)


def test_the_cache_and_results_of_the_first_release_give_its_tables_again(tmp_path):
    config, _ = (unpack("9ab4e71", folder) for folder in (tmp_path, tmp_path / "then"))
    stored, then = cache_in(tmp_path), tmp_path / "then"
    begin(config)
    assert not result_files(tmp_path)
    (analysis := Analysis(config)).write_tables()

    assert stored.items() <= cache_in(tmp_path).items()
    (cohort,), old = analysis.cohorts, table(then, "cohort/samples").set_index("sample")
    pd.testing.assert_frame_equal(values_of(cohort), matrix(then, "genes"), check_names=False)
    assert_same_tables(tmp_path, then, [f"BRCA1/{name}" for name in TABLES])
    assert [sample.name for sample in cohort.samples] == list(old.index)
    assert dict(reasons_of(cohort)) == dict(old.query("~included")["reason"])


def test_the_workflow_takes_over_the_folder_of_79b9c83_and_gives_its_tables_again(tmp_path):
    now, then = tmp_path / "now", tmp_path / "then"
    config, _ = (unpack("79b9c83", folder) for folder in (now, then))
    stored = cache_in(now)
    run(now, config)

    assert stored.items() <= cache_in(now).items()
    assert {name for name in result_files(then) if name.parts[0] != "figures"} <= set(
        result_files(now)
    )
    aside = now / "out/work/superseded"
    assert all((aside / name).read_bytes() == text for name, text in result_files(then).items())
    for name in ("genes", "probe_sets", "../replication/other/genes"):
        pd.testing.assert_frame_equal(matrix(now, name), matrix(then, name))
    compared = [*TABLES, "diagnostics", "replication", "selected_correlations"]
    samples = ["cohort/samples", "replication/other/samples"]
    assert_same_tables(now, then, [*samples, *(f"BRCA1/{name}" for name in compared)])
    for name in ("BRCA1/associations", "network/edges", "network/replication"):
        assert set(table(then, name)) <= set(table(now, name))


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_dropped_target_and_cohort_are_set_aside(tmp_path, release):
    config, before = unpack(release, tmp_path), result_files(tmp_path)
    Path("out/BRCA1/notes.txt").write_text("mine")
    begin(config | {"targets": ["G1"], "replication": [], "network": None})
    assert list(result_files(tmp_path)) == [Path("BRCA1/notes.txt")]
    assert {name: Path("out/work/superseded", name).read_bytes() for name in before} == before


def test_the_workflow_takes_over_the_folder_of_380d658_and_keeps_its_shelf(tmp_path):
    now, then = tmp_path / "now", tmp_path / "then"
    config, _ = (unpack("380d658", folder) for folder in (now, then))
    old, work = files_in(then / "out/work"), now / "out/work"
    assert Path("v5/settings/ledger.json") in old
    assert any(name.match("shelf/*/G1/associations.tsv") for name in old)
    with (now / "out/BRCA1/cmse.tsv").open("a") as edited:
        edited.write("my own row")
    run(now, config)

    assert cache_in(then).items() <= cache_in(now).items()
    tables = [str(name)[:-4] for name in result_files(then) if name.suffix == ".tsv"]
    assert_same_tables(now, then, tables)
    (copy,) = work.glob("edited/**/*.tsv")
    assert copy.read_text().endswith("my own row")
    kept = {n: text for n, text in old.items() if n.parts[0] in ("shelf", "v5")}
    assert kept.items() <= files_in(work).items()
    stored = {text for n, text in old.items() if n.parts[0] == "superseded"}
    stored |= {text for n, text in result_files(then).items() if n.name != "cmse.tsv"}
    assert stored <= set(files_in(work).values())
