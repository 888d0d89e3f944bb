"""The made-up inputs of ../shared/data/cases, each beside its plainly written twin."""

import runpy

import pytest


@pytest.mark.slow
def test_every_case_passes(shared_data, monkeypatch):
    monkeypatch.setenv("PRODSELECT_COHORT_CACHE", "off")
    cases = shared_data / "cases"
    assert len(list(cases.glob("*/case.json"))) >= 34
    assert runpy.run_path(cases / "check.py")["failures"](cases) == {}
