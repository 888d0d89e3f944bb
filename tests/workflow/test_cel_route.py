"""From arrays on a loopback mirror and in a folder to the answer, with the workflow as a module.

`methods` is empty, so this is also the run without a comparison.
"""

import json
import os
import shutil
import signal
import subprocess
from contextlib import chdir
from types import SimpleNamespace

import pandas as pd
import pytest
from support.analyses import Analysis, values_of
from support.geo_study import GeoStudy
from support.mirror import Mirror, Stall
from support.runs import matrix, module_command, output_of, result_files, table

from prodselect.answer.tables import answer_tables
from prodselect.runner.outputs import WORK

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cel route")]


@pytest.fixture(scope="module")
def route(tmp_path_factory):
    """A run that draws a damaged array, is killed while it downloads another, and is resumed."""
    top = tmp_path_factory.mktemp("route")
    folder, whole = top / "killed", top / "whole"
    with Mirror(top / "mirror") as mirror:
        study = GeoStudy(mirror, top)
        study.publish("GSE1", range(22))
        (whole / "cel").mkdir(parents=True)
        for sample in study.values.columns[-5:]:
            (whole / f"cel/{sample}.CEL.gz").write_bytes(study.cel(sample))
        shutil.copytree(whole, folder)
        config = study.config("GPL96", keep_raw=False) | {"methods": [], "cohort": {"size": 24}}
        config["datasets"].append({"name": "own", "cel": "cel"})
        with chdir(whole):
            damaged, stalled = Analysis(config | {"cache": "calm"}).cohorts[0].matrix.samples[:2]
            study.publish("GSE1", range(22), cels={damaged: b""})
            (expected := Analysis(config)).write_tables()

        mirror.fail(f"{stalled}.CEL.gz", Stall(after=3000))
        words = module_command(folder, config, "prod_all")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(words, cwd=folder, start_new_session=True, **quiet) as process:
            has_stalled = mirror.stalled.wait(180)
            os.killpg(process.pid, signal.SIGKILL)
        assert has_stalled
        output_of([*words, "--unlock"], folder)
        output_of([*words, "--rerun-incomplete"], folder)
        yield SimpleNamespace(
            study=study,
            config=config,
            folder=folder,
            whole=whole,
            damaged=damaged,
            cohort=expected.cohorts[0],
        )


def test_a_killed_run_ends_in_the_results_of_a_whole_one(route):
    found = matrix(route.folder, "genes")
    pd.testing.assert_frame_equal(found, values_of(route.cohort), check_names=False)
    assert matrix(route.folder, "probe_sets").shape == (200, 24)
    assert result_files(route.whole)
    assert result_files(route.whole).items() <= result_files(route.folder).items()
    assert not list(route.folder.glob("out/work/**/incomplete"))


def test_a_further_round_replaces_the_damaged_array(route):
    samples = table(route.folder, "cohort/samples").set_index("sample")
    assert "empty" in samples.loc[route.damaged, "reason"]
    assert samples["included"].sum() == 24
    assert len(list(route.folder.glob(f"out/{WORK}/cohort/review/*/shards"))) == 2
    inputs = json.loads((route.folder / "out/provenance.json").read_text())["inputs"]
    fetched = samples.query("included and dataset != 'own'")
    assert sum("/suppl/" in entry["address"] for entry in inputs) == len(fetched)


def test_the_users_arrays_are_kept_and_the_downloaded_ones_are_not(route):
    assert len(list(route.folder.glob("cel/GSM*"))) == 5
    kept = {path.name for path in route.folder.glob("cache/**/GSM*.CEL.gz")}
    assert kept <= {f"{route.damaged}.CEL.gz"}


def test_without_methods_there_is_an_answer_and_no_comparison(route):
    written = {path.stem for path in route.folder.glob("out/BRCA1/*")}
    assert "associations" in written
    assert written <= {spec.name for spec in answer_tables()}
    assert not list(route.folder.glob("out/logs/s[ce]*_genes"))
    page = (route.folder / "out/report.html").read_text()
    assert "GNUSE" in page
    assert "CMSE" not in page


def test_a_forced_download_sets_aside_what_was_built_on_the_earlier_one(route, tmp_path):
    folder = shutil.copytree(route.folder, tmp_path / "copy")
    route.study.publish("GSE2", range(22, 30))
    flags = "--forcerun", "prod_import_geo", "--", "prod_cohort"
    output_of(module_command(folder, route.config, *flags), folder)
    assert {name.parts[0] for name in result_files(folder)} == {"cohort"}
    assert len(table(folder, "cohort/samples")) == 35
