"""The network's page, in Chromium."""

import pytest
from support.browser import shown
from support.made_up_results import settings
from support.tumours import study_of, tumours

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
