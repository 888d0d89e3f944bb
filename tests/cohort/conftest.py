from dataclasses import replace

import pytest

from prodselect.cli.main import main
from prodselect.pipeline.cohort import import_dataset
from prodselect.sources.registry import SOURCES
from prodselect.storage.matrix_store import MatrixStore
from prodselect.study.planning import plan_analysis


@pytest.fixture
def datasets():
    """By name, those that have been `imported`."""
    return {}


@pytest.fixture
def imported(datasets, tmp_path):
    """Turn a frame of values into a dataset, and return its samples."""

    def samples_of(values, name="a", scale="auto"):
        path = tmp_path / f"{name}.tsv"
        values.to_csv(path, sep="\t")
        dataset = {"name": name, "table": path, "scale": scale, "format": {"samples_in": "columns"}}
        run = plan_analysis({"datasets": [dataset]})
        request = SOURCES["table"].request(run.cohort.datasets[0], run.cohort, run.geo)
        made = import_dataset(request, None, MatrixStore())
        datasets[name] = replace(made, samples=list(made.samples))
        return datasets[name].samples

    return samples_of


@pytest.fixture
def select(capsys):
    """The genes and the notes that `prodselect select` prints."""

    def select(table, *flags, succeeds=True):
        words = ["select", str(table), "--target", "BRCA1", "--method", "factor_adjusted", *flags]
        code = main([*words, "--set", "geo.offline=true"])
        out, err = capsys.readouterr()
        assert (code == 0) == succeeds, err
        return {line.split("\t")[0] for line in out.splitlines()[1:]}, err

    return select
