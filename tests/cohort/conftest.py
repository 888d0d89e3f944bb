import pytest

from prodselect.cohort.steps import import_dataset
from prodselect.sources.registry import SOURCES
from prodselect.sources.samples import read_samples
from prodselect.study.planning import plan_analysis


@pytest.fixture
def imported(tmp_path):
    """Turn a frame of values into a dataset, and return its samples."""

    def samples_of(values, name="a", scale="auto"):
        path = tmp_path / f"{name}.tsv"
        values.to_csv(path, sep="\t")
        dataset = {"name": name, "table": path, "scale": scale, "format": {"samples_in": "columns"}}
        run = plan_analysis({"datasets": [dataset]})
        request = SOURCES["table"].request(run.cohort.datasets[0], run.cohort, run.geo)
        import_dataset(request, tmp_path / name)
        return list(read_samples(tmp_path / name))

    return samples_of
