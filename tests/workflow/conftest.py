import shutil

import pytest
from support.own_study import CONFIG, write_inputs
from support.runs import run

from prodselect.runner.outputs import WORK


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A run of `own_study`, whose tests share the xdist group `own study`.

    It is first asked for its fits in two shards, though it would choose one, and then for the rest.
    """
    folder = tmp_path_factory.mktemp("own") / "my stüdy"
    write_inputs(folder)
    shards = (f"out/{WORK}/targets/BRCA1/selection/{shard}of2.json" for shard in range(2))
    (folder / "first.txt").write_text(run(folder, CONFIG, "--", *shards))
    (folder / "second.txt").write_text(run(folder, CONFIG))
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")
