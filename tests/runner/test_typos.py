"""A changed question is tried on the earlier run's cohorts before any result is moved."""

from pathlib import Path

import pandas as pd
import pytest
from support.analyses import Analysis
from support.outdir import begin, survey
from support.runs import planted_cohort

from prodselect.core.errors import InputError
from prodselect.runner.typos import refuse_typos

FILES = [(Path("a.csv"), Path("a")), (Path("b.csv"), Path("b"))]
CONFIG = {
    "datasets": [{"name": "a", "table": "a.csv"}],
    "sample_sheet": "sheet.csv",
    "replication": [{"name": "b", "table": "b.csv"}],
    "methods": ["factor_adjusted"],
    "gene_sets": [],
}


@pytest.fixture(autouse=True)
def _after_a_run(in_tmp_path, monkeypatch):
    planted_cohort(genes=40).to_csv("a.csv")
    planted_cohort(genes=50, seed=1).to_csv("b.csv")
    pd.DataFrame({"sample": [*planted_cohort()], "age": range(40)}).to_csv("sheet.csv", index=False)
    begin(CONFIG)
    (analysis := Analysis(CONFIG)).write_tables()
    cohorts = dict(zip(FILES, analysis.cohorts, strict=True))
    monkeypatch.setattr("prodselect.cohort.cohort.Cohort.load", lambda *files: cohorts[files])
    for _, folder in FILES:
        folder.mkdir()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"targets": ["BRAC1", "G1", "BRAC2"]}, r"(?s)BRAC1.*Did you mean BRCA1.*BRAC2"),
        ({"targets": ["G45"]}, "needs the first cohort"),
        ({"targets": [{"name": "old", "field": "aeg"}]}, "aeg"),
        ({"covariates": ["aeg"]}, "aeg"),
        ({"links": [["G1", "aeg"], ["BRAC1", "G1"]], "seed": 2}, r"(?s)aeg.*BRAC1"),
        ({"resampling": {"group": "aeg"}}, "aeg"),
        ({"split_by": "aeg"}, "aeg"),
        ({"compare_by": "aeg"}, "aeg"),
        ({"resampling": {"folds": 50}}, "too small"),
        ({"network": {"targets": ["BRAC1"]}, "seed": 2}, "network.targets"),
    ],
)
def test_a_typo_is_refused(change, said):
    with pytest.raises(InputError, match=said):
        refuse_typos(survey(CONFIG | change), FILES)


@pytest.mark.parametrize(
    "change",
    [
        {"targets": ["G1"], "covariates": ["age"], "links": [["G1", "G2"]]},
        {"targets": ["G45"], "methods": []},  # which only the second cohort has
        {"targets": ["NEW"], "cohort": {"min_count": 0}},  # the cohorts at hand cannot tell
    ],
)
def test_what_may_be_right_is_let_through(change):
    outdir = survey(CONFIG | change)
    assert outdir.outdated()
    refuse_typos(outdir, FILES)


def test_a_folder_with_only_a_network_needs_no_target():
    config = CONFIG | {"targets": ["BRAC1"], "network": {"targets": ["G1"]}}
    begin(config)
    (table := Path("out/replication/b/samples.tsv")).parent.mkdir(parents=True)
    table.write_text("sample\tdataset\tincluded\n")
    outdir = survey(config | {"replication": [CONFIG["replication"][0] | {"label": "other"}]})
    assert outdir.outdated()
    refuse_typos(outdir, FILES)
