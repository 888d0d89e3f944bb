"""The job that answers a share of many targets, in this process."""

from pathlib import Path

import pytest
from support.analyses import Analysis
from support.runs import planted_cohort, result_files

from prodselect.comparison import problems
from prodselect.core.errors import InputError
from prodselect.runner import many_targets

CONFIG = {"datasets": [{"name": "a", "table": "a.csv"}], "gene_sets": []}


@pytest.fixture(autouse=True)
def _table(in_tmp_path):
    planted_cohort(30, 40).to_csv("a.csv")


def finish(targets, methods=(), keeps_going=False):
    run = Analysis(CONFIG | {"targets": targets, "methods": list(methods)})
    jobs = many_targets.ManyTargets(run.settings, lambda: run.cohorts, [], None)
    jobs.finish(targets, keeps_going)
    return run.cohorts[0]


@pytest.mark.parametrize(("keeps_going", "answered"), [(False, []), (True, ["G1", "G2"])])
def test_a_misspelt_target_shows_at_once_or_spares_the_rest(keeps_going, answered):
    with pytest.raises(InputError, match="BRAC1") as error:
        finish(["G1", "BRAC1", "G2", "BRAC2"], keeps_going=keeps_going)
    assert ("BRAC2" in str(error.value)) == keeps_going
    assert sorted(path.parent.name for path in Path("out").glob("*/associations.tsv")) == answered


def test_fits_that_are_there_are_judged_without_a_job_of_their_own(monkeypatch):
    finish(["BRCA1"], ["mixed_model"])
    expected = result_files(Path())
    Path("out/BRCA1/cmse.tsv").unlink()
    monkeypatch.delattr(many_targets, "select_part")
    finish(["BRCA1"], ["mixed_model"])
    assert result_files(Path()) == expected


def test_only_so_many_folds_keep_their_model(monkeypatch):
    all_kept, expected = finish(["BRCA1"], ["mixed_model"]), result_files(Path())
    Path("out").rename("earlier")
    monkeypatch.setattr(problems, "MOST_KEPT", 2 * 30 * 40)
    assert len(finish(["BRCA1"], ["mixed_model"])._memory) == len(all_kept._memory) - 3
    assert result_files(Path()) == expected
