from pathlib import Path

import pytest

from prodselect.simulation.cells import paper_cells


@pytest.fixture(scope="session")
def paper_file():
    return Path(__file__).resolve().parents[2] / "resources" / "paper" / "simulations.tsv"


@pytest.fixture(scope="session")
def paper(paper_file):
    return paper_cells(paper_file, range(1, 8))
