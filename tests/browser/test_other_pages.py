"""The pages of a link, of several targets and of the network, in Chromium."""

import numpy as np
import pandas as pd
import pytest
from support.browser import shown
from support.made_up_results import settings
from support.tumours import study_of, tumours

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.methods.registry import methods_of
from prodselect.network.fitting import fit_network
from prodselect.report.network_page import write_network_page
from prodselect.report.reading_text import Opening

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


def test_the_network_is_walked_by_any_name_and_its_edges_are_downloaded(visit, tmp_path):
    study = study_of(tumours(1), tumours(2), geo={"offline": True})
    (method,) = methods_of(settings(methods=["mixed_model"]).selection)
    cohorts = CohortSet(study.cohorts, study.settings.answer)
    network = fit_network(["BRCA1", "DTL"], cohorts, study.cohorts[0], method)
    path = tmp_path / "network.html"
    write_network_page(path, network, study.cohorts[0].index, [], Opening([], []))

    tab = visit(path, 390)
    tab.page.fill("#query", "rnf-53")
    edges = tab.page.locator("#partners")
    table = tab.downloaded(edges).set_index("Gene")
    expected = {e.gene: f"{e.combined_z:+.1f}" for e in network.edges if e.target == "BRCA1"}
    assert table["Combined z"].to_dict() == expected
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
    edges.get_by_role("link", name="DTL").click()
    tab.page.get_by_role("heading", name="DTL has").wait_for()
    assert "BRCA1" in list(shown(edges)["Gene"])


def test_a_links_page_has_its_verdict_figures_and_whole_table(visit, tmp_path):
    frames, rng = {"a": tumours(1, 60), "b": tumours(2, 60)}, np.random.default_rng(0)
    sheets = {
        name: pd.DataFrame({"months": rng.exponential(9, 60), "event": [0, 1] * 30}, frame.index)
        for name, frame in frames.items()
    }
    study = Study(frames, sheets, gene_sets=[], geo={"offline": True})
    end = {"name": "end", "time": "months", "event": "event"}
    link = study.link(end, "DTL", adjust_for=["GATA3"])
    link.to_html(tmp_path / "link.html")

    tab = visit(tmp_path / "link.html")
    assert tab.page.title() == "The link of DTL and end, adjusted for GATA3"
    assert tab.page.inner_text(".verdict") == link.verdict
    assert tab.page.locator("figure").count() == 2
    table = tab.downloaded(tab.list("all", "link-0"))
    assert len(shown(tab.list("all", "link-0"))) == len(table) == len(link.table)
    for heading, column in ("Estimate", "estimate"), ("Estimate, upper 95% limit", "high"):
        np.testing.assert_allclose(table[heading].astype(float), link.table[column], atol=0.0051)
    tests = tab.downloaded(tab.list("all", "link-tests-0"))
    np.testing.assert_allclose(tests["p-value"].astype(float), link.tests["p_value"], rtol=0.051)


def test_several_targets_are_set_side_by_side(visit, tmp_path):
    answers = study_of(tumours(1), geo={"offline": True}).find_many(["BRCA1", "NBR1"])
    answers.to_html(tmp_path / "all.html")
    tab = visit(tmp_path / "all.html")
    table = tab.downloaded(tab.list("all", "findings")).set_index("Gene")
    assert table.at["DTL", "z for NBR1"] == f"{answers.table.at['DTL', 'NBR1']:+.1f}"
    (pair,) = tab.downloaded(tab.list("all", "overlap")).itertuples()
    assert pair.Genes.split(", ") == answers.overlap.at[0, "genes"].split(",")
    assert tab.search("DTL").locator(".note").count() == 2
