"""Which of many targets are worked through together."""

from pathlib import Path

import pytest
from support.outdir import running
from support.runs import planted_cohort

from prodselect.runner.batches import drop_other_batches, plan_batches
from prodselect.storage.json_files import write_json

GENES = [f"G{k}" for k in range(1, 31)]


@pytest.fixture(autouse=True)
def _table(in_tmp_path):
    planted_cohort(30, 40).to_csv("a.csv")


def planned(targets, **changes):
    config = {"datasets": [{"name": "a", "table": "a.csv"}], "methods": ["lasso"], **changes}
    with running(config | {"targets": targets}) as outdir:
        batches = plan_batches(outdir.settings, outdir.stages, {s.name for s in outdir.stale})
    drop_other_batches(outdir.path, batches)
    for batch in batches:
        write_json(batch.file(outdir.path), batch)
    # A cluster's job, which plans again in the middle of the run, must find the same.
    assert set(plan_batches(outdir.settings, outdir.stages, ())) == set(batches)
    return {(batch.step, *batch.targets) for batch in batches}


def both(targets):
    return {("answer", *targets), ("tables", *targets)}


def test_few_targets_have_their_own_jobs():
    assert not planned(GENES[:8])


def test_finished_batches_stay_and_only_many_new_targets_get_one():
    assert planned(GENES[:10]) == both(GENES[:10])
    assert planned(["BRCA1", *GENES[:10]]) == both(GENES[:10])
    assert planned(["BRCA1", *GENES]) == both(GENES[:10]) | both(GENES[10:])


def test_a_batch_that_loses_a_target_is_formed_again():
    planned(GENES[:10])
    assert planned(GENES[1:10]) == both(GENES[1:10])
    assert not planned(GENES[2:10])
    assert not list(Path("out").rglob("batches/*"))


def test_a_long_comparison_is_not_batched():
    assert planned(GENES, resampling={"subsamples": 500_000}) == {("answer", *GENES)}


def test_each_target_is_in_one_batch(monkeypatch):
    monkeypatch.setattr("prodselect.runner.batches.batch_size", lambda *_: 12)
    batches = planned(GENES, methods=[])
    assert list(map(len, batches)) == [1 + 10] * 3
    assert {name for batch in batches for name in batch[1:]} == set(GENES)
