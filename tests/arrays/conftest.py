import pytest
from support.chips import SyntheticChip

from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout


@pytest.fixture(scope="session")
def chip():
    return SyntheticChip(150)


@pytest.fixture(scope="session")
def layout(chip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("layout")
    return load_layout(chip.write_cdf(folder / "toy.cdf"), folder)


@pytest.fixture(scope="session")
def vectors(chip, layout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors")
    return load_frozen_vectors(chip.write_vectors(folder / "vectors.rda"), layout, folder)
