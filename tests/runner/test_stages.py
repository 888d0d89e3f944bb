"""Which stages a change makes stale."""

import os
from pathlib import Path

import pytest
from support.outdir import begin
from support.own_study import CONFIG, TABLE, write_inputs
from support.runs import planted_cohort

from prodselect.runner.outputs import WORK
from prodselect.sources.incomplete import mark_incomplete


def of_target(*stages, target="BRCA1"):
    return {f"targets/{target}/{stage}" for stage in (*stages, "figures")} | {"report"}


SELECTION, ANSWER = of_target("selection", "tables"), of_target("answer", "tables")
TARGET = SELECTION | ANSWER | of_target("screen")
DESIGN = TARGET | {"series", "cohort/design", "cohort/figures"}
REVIEW = DESIGN | {"factors", "replication/b/design"}
REVIEW |= {f"cohort/{stage}" for stage in ("review", "annotation", "assembly", "genes")}
DATASET = "cohort/datasets/mes données"


@pytest.fixture(autouse=True)
def _after_a_first_run(in_tmp_path):
    write_inputs(Path())
    begin(CONFIG)


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ({}, set()),
        ({"criterion": "gic"}, SELECTION),
        ({"seed": 2}, SELECTION | ANSWER | {"factors"}),
        ({"screen": {"keep": 9}}, SELECTION | of_target("screen")),
        ({"mixed_model": {"fdr": 0.1}}, of_target("answer") | {"series"}),
        ({"mixed_model": {"probabilities": False}}, of_target("answer")),
        ({"replication": []}, ANSWER | {"series"}),
        ({"covariates": [], "categorical_covariates": CONFIG["covariates"]}, DESIGN),
        ({"covariates": []}, DESIGN),
        ({"geo": {"timeout": 5}}, {"report"}),
        ({"cohort": {"exclude": {"age": "^4"}}}, REVIEW),
        ({"methods": []}, of_target() | {"factors"}),
        (
            {"targets": ["BRCA1", "g1"]},
            of_target("answer", "screen", "selection", "tables", target="g1") | {"across_targets"},
        ),
    ],
)
def test_a_change_makes_stale_only_what_depends_on_it(change, stale):
    assert begin(CONFIG | change) == stale
    assert not begin(CONFIG | change)


def test_a_table_replaced_by_an_older_file_is_read_again():
    planted_cohort(seed=1).to_csv(TABLE)
    os.utime(TABLE, (1e9, 1e9))
    assert begin(CONFIG) == REVIEW | {DATASET}


def test_a_job_that_skipped_a_download_is_done_again():
    mark_incomplete(folder := Path("out", WORK, DATASET))
    assert begin(CONFIG) == REVIEW | {DATASET}
    assert not folder.exists()


def test_the_network_and_the_report_leave_each_other_alone_until_the_cohort_changes():
    network = {"network", "network/edges", "network/page"}
    assert begin(CONFIG | {"network": {"method": "lasso"}}) == network
    page = Path("out/network/network.html")
    page.parent.mkdir()
    page.write_text("Made by prodselect")
    assert not begin(CONFIG)
    assert begin(CONFIG | {"criterion": "gic"}) == SELECTION
    assert page.exists()
    assert begin(CONFIG | {"cohort": {"size": 30}}) == REVIEW | {"network"}
    assert not page.exists()
