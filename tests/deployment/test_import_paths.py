"""What a released version let programs import is still there."""

import importlib
import subprocess
import sys

import pytest
from support.runs import ROOT

# Each line has a module of prodselect.cohort.tables, and the package's names that it offered.
LINES = (ROOT / "tests/data/released/380d658.table_names.txt").read_text().splitlines()
OFFERED = dict(line.split(": ") for line in LINES)
SAME_NAME = (
    "annotation delimited expression matrix names numbers parquet records repeats roles sheet "
    "symbols text vocabulary workbook"
)
MOVED = {name: f"tables.{name}" for name in SAME_NAME.split()} | {
    "layout": "tables.header",
    "options": "config.table_format",
    "source": "tables.opening",
}


@pytest.mark.parametrize("module", MOVED)
def test_the_table_readers_keep_their_first_import_paths(module):
    old = importlib.import_module(f"prodselect.cohort.tables.{module}")
    new = importlib.import_module(f"prodselect.{MOVED[module]}")
    public = {name: value for name, value in vars(new).items() if not name.startswith("_")}
    assert public
    assert all(getattr(old, name) is value for name, value in public.items())


@pytest.mark.parametrize(
    ("module", "name", "today"),
    [
        ("cohort.tables.expression", "read_expression", "read_expression"),
        ("cohort.tables.sheet", "read_sample_sheet", "read_sample_sheet"),
        ("cohort.tables.annotation", "read_annotation_table", "read_annotation_table"),
        ("cohort.tables.options", "TableFormat", "TableFormat"),
        ("cohort.tables.source", "open_source", "open_table"),
        ("cohort.tables.source", "Source", "OpenTable"),
        ("cohort.tables.layout", "find_layout", "find_header"),
        ("cohort.tables.layout", "Layout", "HeadedRows"),
        ("errors", "InputError", "InputError"),
    ],
)
def test_an_old_name_leads_to_todays_object(module, name, today):
    found = getattr(importlib.import_module(f"prodselect.{module}"), name)
    assert found is getattr(importlib.import_module(found.__module__), today)


def test_the_root_keeps_its_import_path():
    assert importlib.import_module("prodselect.install").ROOT == ROOT


@pytest.mark.parametrize("module", MOVED)
def test_an_old_path_offers_every_name_that_it_did(module):
    path, imported = f"prodselect.cohort.tables.{module}", {}
    exec(f"from {path} import *", imported)
    old = importlib.import_module(path)
    assert set(OFFERED[module].split()) <= imported.keys() & set(dir(old))
    assert not hasattr(old, "never_offered")


@pytest.mark.parametrize(
    "program",
    [
        "import prodselect.cohort.tables.options; prodselect.cohort.tables.options.TableFormat()",
        "import prodselect.cohort.tables.options as options; options.TableFormat()",
        "from prodselect.cohort.tables import options; options.TableFormat()",
        "from prodselect.cohort.tables.options import TableFormat",
    ],
)
def test_an_old_path_may_be_a_programs_first_import(program):
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
