import pytest

from prodselect.simulation.cells import CELL_COLUMNS
from prodselect.simulation.rates import rates_beside_paper


def rates_of(paper, true, false, paper_tpr=100.0, paper_fpr=5.0):
    """One cell with 100 true and 1,000 false candidates."""
    cell = paper.head(1).assign(k=100, p=1100, tpr_percent=paper_tpr, fpr_percent=paper_fpr)
    picks = cell.loc[[0] * len(true), CELL_COLUMNS].assign(
        reading="default", replicate=range(len(true)), true_picks=true, false_picks=false
    )
    return rates_beside_paper(picks, cell).iloc[0]


def test_rates_and_standard_errors_by_hand(paper):
    rates = rates_of(paper, [90, 100], [10, 40])
    assert rates[["tpr_percent", "tpr_se"]].tolist() == [95, 5]
    assert rates[["fpr_percent", "fpr_se"]].tolist() == [2.5, 1.5]
    assert rates[["replicates", "paper_tpr_percent", "paper_fpr_percent"]].tolist() == [2, 100, 5]


@pytest.mark.parametrize(
    ("true", "false", "paper_tpr", "paper_fpr", "agrees"),
    [
        (93, 50, 100.0, 5.0, True),
        (92, 50, 100.0, 5.0, False),
        (98, 50, 90.0, 5.0, False),
        (100, 75, 100.0, 5.0, True),
        (100, 76, 100.0, 5.0, False),
        (100, 24, 100.0, 5.0, False),
        (100, 11, 100.0, 0.6, True),  # 1.1 - 0.6 exceeds 0.5 in binary
        (100, 12, 100.0, 0.6, False),
    ],
)
def test_the_edges_of_agreement(paper, true, false, paper_tpr, paper_fpr, agrees):
    assert rates_of(paper, [true], [false], paper_tpr, paper_fpr)["agrees"] == agrees
