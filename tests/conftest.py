import gc
import os
import signal
import socket
from functools import cache

import pytest
from hypothesis import settings
from support.geo_study import GeoStudy
from support.mirror import Mirror
from support.runs import EXAMPLE_CONFIG, ROOT, planted_cohort, run

from prodselect.genes.gmt import GO_PROCESSES, read_gmt
from prodselect.study.preparation import make_cohorts

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _fewer_garbage_collections():
    """Here and in every process that a test starts."""
    gc.freeze()
    gc.set_threshold(100_000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT / "tests/support/startup"), prepend=os.pathsep)
        yield


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_reaches_children():
    """A shell's background job ignores it, and the processes that a test starts would too."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _no_run_has_started():
    """A test that locks a folder here would make a later test's job seem to be of that run."""
    os.environ.pop("PRODSELECT_RUN_STARTED", None)


@pytest.fixture(scope="session", autouse=True)
def _no_cohort_cache():
    """So that no test writes to the user's own, or depends on another test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRODSELECT_COHORT_CACHE", "off")
        yield


@pytest.fixture(scope="session", autouse=True)
def _bundled_gene_sets_read_once():
    bundled = cache(lambda: read_gmt(GO_PROCESSES))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "prodselect.answer.gene_sets.read_gmt",
            lambda path: bundled() if path == GO_PROCESSES else read_gmt(path),
        )
        yield


@pytest.fixture(scope="session")
def shared_data():
    """Real arrays and GEO files, which may not be copied into the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        if os.environ.get("CI"):
            pytest.fail("../shared/data is missing, and CI must not skip the tests that read it")
        pytest.skip("needs the real data in ../shared/data")
    return folder


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The folder of one run of the bundled example. Its tests share the xdist group `example`."""
    folder = tmp_path_factory.mktemp("example")
    (folder / "printed.txt").write_text(run(folder, EXAMPLE_CONFIG))
    return folder


@pytest.fixture(scope="session")
def prepared_cohorts():
    return {}


@pytest.fixture
def bundled_once(prepared_cohorts, in_tmp_path, monkeypatch):
    """Tests of the xdist group `example` share the bundled cohorts, which are slow to prepare."""

    def remembered(settings, values=None, sheets=None, known_features=()):
        if values or sheets or not settings.is_example:
            return make_cohorts(settings, values, sheets, known_features)
        if (key := repr((settings.cohorts, known_features))) not in prepared_cohorts:
            prepared_cohorts[key] = make_cohorts(settings, known_features=known_features)
        return prepared_cohorts[key]

    for module in ("study", "load_genes"):
        monkeypatch.setattr(f"prodselect.study.{module}.make_cohorts", remembered)


@pytest.fixture
def geo_study(tmp_path):
    with Mirror(tmp_path / "mirror") as mirror:
        yield GeoStudy(mirror, tmp_path)


@pytest.fixture
def mixed_cohorts(geo_study, in_tmp_path):
    """A config in which BRCA1 follows PERLD1 and G2, with four awkward replication cohorts."""
    here = planted_cohort(seed=5).rename({"G1": "PERLD1"})
    again = (2 ** here.iloc[:, :6]).add_prefix("again ").rename({"PERLD1": "PGAP3"})
    there = 2 ** planted_cohort(seed=6).rename({"G1": "PGAP3"})
    tables = {
        "here": here,
        "there": there.join(again),
        "lacking": planted_cohort(seed=7)[1:],
        "same": here,
    }
    for name, values in tables.items():
        values.to_csv(f"{name}.csv")
    first, *others = ({"name": name, "table": f"{name}.csv"} for name in tables)
    geo_study.publish("GSE1", range(40))
    config = geo_study.config("GSE1")
    return config | {"datasets": [first], "replication": [*others, *config["datasets"]]}


@pytest.fixture
def closed_url():
    """A loopback port that this test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def waits(monkeypatch):
    """The pauses asked for, which are skipped."""
    asked = []
    monkeypatch.setattr("time.sleep", asked.append)
    return asked
