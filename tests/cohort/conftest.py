import pytest

from prodselect.cohort.datasets import SAMPLES, import_table
from prodselect.cohort.samples import read_samples


@pytest.fixture
def imported(tmp_path):
    """Turn a frame of values into a dataset, and return its samples."""

    def samples_of(values, name="a", scale="auto"):
        path = tmp_path / f"{name}.tsv"
        values.to_csv(path, sep="\t")
        dataset = {"name": name, "table": path, "scale": scale, "format": {"samples_in": "columns"}}
        import_table(dataset, tmp_path / name, "GPL96")
        return list(read_samples(tmp_path / name / SAMPLES))

    return samples_of
