import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.analyses import planted_answer
from support.made_up_results import DEFAULTS, first_genes, method, result, settings

from prodselect.comparison.judgement import judge
from prodselect.core.install import ROOT
from prodselect.core.wording import percent
from prodselect.methods.registry import methods_of
from prodselect.report.comparison_text import describe_comparison, why_no_comparison
from prodselect.report.terminal import summary_text


def said(found, **config):
    run = settings(methods=[m.name for m in found.methods], **config)
    return describe_comparison(found, judge(found), methods_of(run.selection), run.resampling)


def why_empty(found, **config):
    return said(found, **config).empty_selections


@pytest.mark.parametrize(
    ("nested", "word", "saved"),
    [(1.92, "tiny", "4%"), (1.6, "modest", "20%"), (0.5, "large", "75%")],
)
def test_a_gain_is_called_by_its_size(nested, word, saved):
    found = result(method("scad", {"A": 1}, 1.95), method("lasso", {"A": 1}, nested))
    headline, detail, others = said(found).prediction_verdict
    assert headline.endswith(f"is {word}.")
    assert f"Lasso is {saved} below" in detail
    assert others == "SCAD also beats the mean."


def test_a_gain_within_chance_is_no_gain():
    verdict = said(result(method("lasso", {"A": 1}, 1.0, beats_mean=False))).prediction_verdict
    assert verdict[0].startswith("No method clearly predicts TP53")
    assert "only a lead" in verdict[-1]


def test_a_winner_without_genes_offers_no_list():
    assert "no list" in said(result(method("licm", nested=1.9))).prediction_verdict[-1]


def test_only_a_method_that_selected_a_gene_makes_it_stable():
    lasso = method("lasso", {"A": 0.3, "B": 0.8, "C": 0.6})
    verdict = said(result(lasso, method("mcp", stability={"A": 0.95}))).gene_verdict
    assert verdict[0] == "1 stable gene for TP53: B."
    assert "less than half the time, here 1 of the 3 selected" in verdict[-1]


@pytest.mark.parametrize(
    ("share", "lasso_genes", "blamed"),
    [(0.33, {"A": 1}, True), (0.03, {"A": 1}, False), (0.33, {}, False)],
)
def test_removed_patterns_are_blamed_only_when_they_can_be_the_cause(share, lasso_genes, blamed):
    found = result(method("licm", q=1, target_share_removed=share), method("lasso", lasso_genes))
    (sentence,) = why_empty(found, criterion="gic")
    assert (percent(share) in sentence) == blamed
    assert "GIC" in sentence


def test_an_empty_selection_names_the_size_limit_that_caused_it():
    found = result(method("licm", q=1, target_share_removed=0.5))
    assert "max_size" in why_empty(found, selector={"max_size": 0})[0]


def test_cautions_come_only_with_their_causes():
    assert not said(result(method("mcp", {"A": 1}), outliers={"s1": 0.05})).list_cautions
    shaky = result(method("mcp", {"A": 1}, at_size_limit=True), outliers={"s1": 0.2, "s2": 0.1})
    outliers, limit = said(shaky).list_cautions
    assert outliers.startswith("30% of TP53's variance lies in just 2 samples (s1 and s2)")
    assert limit.startswith("MCP stopped at the limit")
    assert not said(result(method("mcp"), n_samples=30)).design_cautions
    assert "only 29 samples" in said(result(method("mcp"), n_samples=29)).design_cautions[0]


@pytest.mark.parametrize(
    ("genes", "r_squared", "reason"),
    [
        ({"lasso": "A", "licm": ""}, [], "No PROD method selected"),
        ({"lasso": "AB", "licm": "A"}, [], "The Lasso also selected every"),
        ({"lasso": "", "licm": "A"}, [("A", 0.0)], "The Lasso selected no gene"),
        ({"lasso": "A", "licm": "AB"}, [("B", 0.3)], "PROD also selected every"),
    ],
)
def test_an_empty_comparison_is_explained(genes, r_squared, reason):
    methods = (method(name, dict.fromkeys(picks, 1.0)) for name, picks in genes.items())
    assert reason in why_no_comparison(result(*methods, gene_r_squared=r_squared))


def test_the_summary_has_the_table_and_the_place():
    empty, names = method("licm", q=1, target_share_removed=0.4), ["licm", "lasso"]
    found = [planted_answer()], {"TP53": result(empty, method("lasso", {"A": 1, "B": 1}, 1.25))}
    text = summary_text(*found, settings(outdir="out", methods=names))
    rows = [line.split() for line in text.splitlines()]
    start = rows.index(["PROD"])
    assert [row for row in rows[start : start + 8] if "-" not in row[-1]] == [
        *(["PROD"], ["LICM", "Lasso"], ["Genes", "none", "A"], ["B"]),
        *(["5-fold", "CMSE", "2.00", "0.500"], ["Nested", "CMSE", "2.00", "1.25"]),
    ]
    assert text.index("The paper's tables for TP53\n===") < text.index("The answer for TP53\n===")
    assert "The mean alone has 2.00." in " ".join(text.split())
    assert "out/report.html" in text
    assert "bundled" not in text
    example = [{"name": "x", "table": str(ROOT / "resources/example/GSE7390.tsv.gz")}]
    assert "not frozen RMA" in summary_text(*found, settings(datasets=example, methods=names))


@pytest.fixture(scope="module")
def answers():
    return [planted_answer()]


def test_the_summary_has_table_9_by_the_papers_rule_or_else_at_equal_length(answers):
    licm = method("licm", equal_length=first_genes("B", [("C", "B", -0.3)]))
    lasso = method("lasso", equal_length=first_genes("C"), subsample_lengths=[0, 2])

    def printed(**changes):
        found = {"TP53": result(licm, lasso, **changes)}
        return " ".join(summary_text(answers, found, settings(methods=["licm", "lasso"])).split())

    assert re.search("has no pair. This is the table at equal length.* LICM: B -0.30", printed())
    assert "an empty list is 50% for Lasso." in printed()
    with_pair = printed(gene_correlations=[("X", "Y", 0.4)])
    assert "PROD: Y +0.40" in with_pair
    assert "LICM: B" not in with_pair


def test_a_long_list_says_how_much_of_it_is_not_shown(answers):
    found = result(method("lasso", {f"G{k}": 1.0 for k in range(45)}))
    text = summary_text(answers, {"TP53": found}, settings(methods=["lasso"]))
    assert re.search(r"G38\s+\+6 more", text)


@given(st.lists(st.text(min_size=1, max_size=60), max_size=12))
def test_the_comparison_fits_a_terminal_whatever_the_names(answers, names):
    methods = [method(name, dict.fromkeys(names, 1.0), 1.0) for name in DEFAULTS.selection.methods]
    found = result(*methods, gene_correlations=[(name, name, 0.5) for name in names])
    text = summary_text(answers, {"TP53": found}, DEFAULTS)
    assert " ".join(re.findall("Nested CMSE  (.*)", text)).split() == ["1.00"] * len(methods)
    assert all(len(line) <= 100 and line.isprintable() for line in text.split("\n"))
