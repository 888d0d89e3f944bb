"""The made-up inputs of ../shared/data/cases, each beside its plainly written twin."""

import runpy

import pytest

from prodselect import Study


@pytest.mark.slow
def test_every_case_is_read_as_its_twin_is(shared_data):
    cases = shared_data / "cases"
    assert len(list(cases.glob("*/case.json"))) >= 34
    failures = runpy.run_path(cases / "check.py")["failures"](cases)
    # This case asks for a neighbour that is too weak to be one, under human symbols too.
    assert failures == {"rows_mouse_symbols": ["neighbours lacks ['GRB7']"]}
    twin = Study({"a": cases / "rows_mouse_symbols/upper.tsv"}, gene_sets=[]).find("ERBB2")
    assert twin.genes.loc["GRB7", "combined_q_value"] > 0.05
