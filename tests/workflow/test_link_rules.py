"""The config's links, from the tables to the summary, and after a change."""

import json

import numpy as np
import pandas as pd
import pytest
from support.links import RELAPSE, cohort
from support.pages import Page
from support.runs import rules_run, run

from prodselect import Study

pytestmark = pytest.mark.slow

PROTEIN = {"name": "protein", "table": "proteins.tsv", "row": "P1"}
SHARED = {"adjust_for": ["age"], "gene_sets": [], "geo": {"offline": True}}
CONFIG = SHARED | {
    "datasets": [{"name": "a", "table": "a.tsv"}],
    "sample_sheet": "sheet.tsv",
    "targets": [RELAPSE],
    "methods": [],
    "links": [["relapse", "A"], [PROTEIN, "B"]],
}


def test_links_are_pythons_and_are_redone_or_set_aside_when_they_change(tmp_path, in_tmp_path):
    genes, sheet = cohort(rng := np.random.default_rng(0))
    noise = pd.DataFrame(8 + rng.normal(size=(100, 150)), genes.index).add_prefix("X")
    genes.join(noise).T.to_csv("a.tsv", sep="\t")
    sheet.to_csv("sheet.tsv", sep="\t", index_label="sample")
    proteins = genes[["A", "C"]].set_axis(["P1", "P2"], axis=1).add(noise["X0"], axis=0).T
    proteins.to_csv("proteins.tsv", sep="\t")
    printed = " ".join(run(tmp_path, CONFIG).split())
    page = Page((tmp_path / "out/report.html").read_text("utf-8"))
    assert page.text.count("The link in each cohort, and pooled.") == 2

    study = Study({"a": "a.tsv"}, {"a": "sheet.tsv"}, **SHARED)
    for pair in (RELAPSE, "A"), (PROTEIN, "B"):
        (link := study.link(*pair)).save("saved")
        assert link.verdict in printed
        assert link.verdict in page.text
        for name in "link.tsv", "tests.tsv":
            ours, theirs = (tmp_path / top / "links" / link.name / name for top in ("out", "saved"))
            assert ours.read_text() == theirs.read_text()
        drawn, saved = (
            sorted(tmp_path.glob(f"{top}/figures/links/{link.name}/[!.]*"))
            for top in ("out", "saved")
        )
        assert len(drawn) == 6
        assert [path.read_bytes() for path in drawn] == [path.read_bytes() for path in saved]
    record = json.loads((tmp_path / "out/provenance.json").read_text())
    assert "proteins.tsv" in str(record["inputs"])

    (-proteins).to_csv("proteins.tsv", sep="\t")
    planned = run(tmp_path, CONFIG, "--dry-run")
    assert "find_answer" not in rules_run(planned)
    assert "link=protein_B" in planned
    assert "link=relapse_A" not in planned

    run(tmp_path, CONFIG | {"links": [[PROTEIN, "B"]]}, "--", "links")
    assert [path.name for path in (tmp_path / "out/links").iterdir()] == ["protein_B"]
    assert [path.name for path in (tmp_path / "out/figures/links").iterdir()] == ["protein_B"]
    table = pd.read_csv(tmp_path / "out/links/protein_B/link.tsv", sep="\t")
    assert table["estimate"][0] == pytest.approx(-link.table["estimate"][0])
