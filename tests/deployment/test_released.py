"""What a released version stored, or let programs import, still works."""

import importlib
import pickle
import tarfile

import pandas as pd
import pytest
import yaml
from support.runs import ROOT, TABLES, matrix, planted_cohort, run, table

RELEASED = ROOT / "tests/data/released"


def test_the_cache_and_results_of_the_first_release_give_its_tables_again(tmp_path):
    for name in ("then", "now"):
        with tarfile.open(RELEASED / "9ab4e71.tar.gz") as archive:
            archive.extractall(tmp_path / name, filter="data")
    then, now = tmp_path / "then", tmp_path / "now"
    stored = {path: path.read_bytes() for path in now.glob("cache/**/*") if path.is_file()}
    config = yaml.safe_load((now / "config.yaml").read_text())
    config["geo"]["offline"] = True  # its raw arrays are gone, so the normalized ones must serve
    assert "tabulate_results" in run(now, config, "--verbose")

    assert all(path.read_bytes() == content for path, content in stored.items())
    pd.testing.assert_frame_equal(matrix(now, "genes"), matrix(then, "genes"))
    for name in ("cohort/samples", *(f"BRCA1/{name}" for name in TABLES)):
        old = table(then, name)
        pd.testing.assert_frame_equal(table(now, name)[old.columns], old, rtol=1e-7)


def test_selectors_pickled_by_the_first_release_transform_and_fit():
    X = planted_cohort().T
    y = X.pop("BRCA1")
    *selectors, path = pickle.loads((RELEASED / "9ab4e71.pickle").read_bytes())
    assert path.sizes[-1] > 0
    for selector in selectors:
        kept = list(selector.get_feature_names_out())
        assert selector.transform(X).shape == (40, len(kept))
        assert {"G1", "G2"} <= set(kept)
        assert list(selector.fit(X, y).get_feature_names_out()) == kept


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("expression", "read_expression"),
        ("sheet", "read_sample_sheet"),
        ("annotation", "read_annotation_table"),
        ("options", "TableFormat"),
        ("source", "open_source"),
        ("layout", "find_layout"),
    ],
)
def test_the_table_readers_keep_their_first_import_paths(module, name):
    found = getattr(importlib.import_module(f"prodselect.cohort.tables.{module}"), name)
    assert found is getattr(importlib.import_module(found.__module__), found.__name__)
