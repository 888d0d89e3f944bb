"""`mixed_model.probabilities: false` empties the sampler's columns, and changes nothing else."""

import pandas as pd
import pytest
from support.tumours import study_of, tumours

from prodselect.methods.registry import methods_of
from prodselect.network.edges import Network, write_edges
from prodselect.pipeline.network import find_edges
from prodselect.report.network_page import describe_network, write_network_page
from prodselect.report.reading_text import Opening

SAMPLED = ["probability", "credible_set", "combined_probability", "combined_credible_set"]


@pytest.fixture(scope="module")
def studies():
    """With probabilities, and without."""
    frames, geo = (tumours(1), tumours(2)), {"offline": True}
    return [study_of(*frames, geo=geo, mixed_model={"probabilities": p}) for p in (True, False)]


def test_an_answer_loses_only_its_probabilities(studies, tmp_path):
    full, quick = (study.find("BRCA1") for study in studies)
    assert full.layers.needed
    assert not quick.layers.needed
    assert list(quick.genes) == list(full.genes)
    assert quick.genes[SAMPLED].isna().all(axis=None)
    pd.testing.assert_frame_equal(*(a.genes.drop(columns=SAMPLED) for a in (full, quick)))
    for answer in (full, quick):
        answer.to_html(page := tmp_path / "answer.html")
        for words in ("Which genes are needed", "Gibbs sampling", "<dt>Probability"):
            assert (words in page.read_text()) == (answer is full)


def test_a_network_keeps_every_edge_that_passes_a_test(studies, tmp_path):
    tables = []
    for study in studies:
        settings, index = study.settings, study.cohorts[0].index
        shard = find_edges(["BRCA1", "DTL"], study.cohorts, settings.network, settings.answer, True)
        network, (method,) = Network.joined([shard]), methods_of(settings.network.selection)
        write_edges(path := tmp_path / "edges.tsv", network, True)
        tables.append(pd.read_csv(path, sep="\t", index_col=["target", "gene"]))
        sentences = list(describe_network(network, method, 0.05, ["b"]))
        write_network_page(page := tmp_path / "n.html", network, index, sentences, Opening([], []))
        for words in ("probability above 0.5", "The probability asks"):
            assert (words in page.read_text()) == settings.answer.probabilities
    (full, quick), empty = tables, ["coefficient", "probability"]
    assert full["confirmed"].any()
    assert quick[empty].isna().all(axis=None)
    kept = full.query("confirmed or q_value <= 0.05")
    pd.testing.assert_frame_equal(*(t.drop(columns=[*empty, "replicates"]) for t in (kept, quick)))
    assert quick["replicates"].notna().equals(quick["q_value"] <= 0.05)
