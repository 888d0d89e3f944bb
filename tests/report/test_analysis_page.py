import re
from dataclasses import replace

import pytest
from support.analyses import planted_answer
from support.made_up_results import first_genes, method, result, settings
from support.pages import Page

from prodselect.arrays.probes import WrongChipError
from prodselect.cohort.counts import CohortCounts
from prodselect.geo.errors import CorruptError
from prodselect.report.analysis_page import write_analysis_page
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import Sample, ValueKind


@pytest.fixture
def render(tmp_path):
    def render(*results, samples=None, decisions=(), **config):
        samples = samples or [Sample(f"s{k}", "mine") for k in range(40)]
        run = settings(methods=[m.name for m in results[0].methods], **config)
        provenance = {
            "config": run.config,
            "versions": {"prodselect": "9.9", "numpy": "8.8"},
            "inputs": [{"address": sample.name, "sha256": "ab"} for sample in samples],
            "decisions": decisions,
        }
        answers = [replace(planted_answer(r.gene, samples), target=r.target) for r in results]
        comparisons, path = {r.target: r for r in results}, tmp_path / "report.html"
        write_analysis_page(path, run, answers, comparisons, provenance, tmp_path)
        return Page(path.read_text("utf-8"))

    return render


def test_the_verdict_comes_first_and_the_tables_hold_the_results(render):
    found = result(
        method("licm", {"A": 0.9}, 1.0, irrepresentable_before=2.5, irrepresentable_after=0.75),
        method("lasso", {"B": 0.2}, 2.5),
        gene_correlations=[("B", "A", -0.61)],
        gene_r_squared=[("A", 0.37)],
        title="a kinase",
    )
    text = render(found).text
    assert text.index("1 stable gene for TP53: A.") < text.index("CMSE")
    assert "PROD LICM Lasso Genes A B 5-fold CMSE 0.500 0.500 Nested CMSE 1.00 2.50" in text
    assert "LICM 1 0.500 1.00 ± 0.100 by 50% Lasso 1 0.500 2.50 ± 0.100 no" in text
    assert "A 90% +0.50 a kinase B 20% +0.50 a kinase" in text
    assert "gene R² B A 0.37 -0.61" in text
    assert "2.50 → 0.750" in text
    assert "with prodselect 9.9, using numpy 8.8." in text
    assert "The paper's own" not in text


def test_sections_about_methods_that_did_not_run_are_left_out(render):
    headings = "where PROD and the Lasso differ", "The paper's own", "How the genes were chosen"
    both = render(result(method("licm"), method("lasso"), gene="BRCA1")).text
    neither = render(result(method("mixed_model", lambdas=[]), gene="BRCA1")).text
    assert [(heading in both, heading in neither) for heading in headings] == [(True, False)] * 3


def test_the_papers_seven_methods_alone_put_its_tables_first(render):
    seven = settings().selection.methods[:7]
    for names, is_first in ((seven, True), ((*seven, "mixed_model"), False)):
        text = render(result(*map(method, names))).text
        assert (text.index("Table 8:") < text.index("TP53 has 2 partners")) == is_first


def test_without_a_pair_the_page_says_why_and_shows_those_at_equal_length(render):
    licm = method("licm", equal_length=first_genes("AB", [("C", "B", -0.3)]))
    rgz = method("rgz", {"A": 1}, equal_length=first_genes("AC"), draws=[["A"], ["A", "D"], [], []])
    lasso = method("lasso", {"A": 1}, equal_length=first_genes("AC"), subsample_lengths=[0, 3, 9])
    text = render(result(licm, rgz, lasso), equal_length=2).text
    assert "so the paper's rule has no pair." in text
    assert "This run, at 2 genes each Lasso: C LICM: B -0.30" in text
    assert "no pair for RGZ" in text
    assert "Fewer ever enter" not in text
    assert "Lasso 1 3 subsamples 33% 3 0 to 9 0 to 9 RGZ 1 4 draws of Z 50% 0 0 to 1 0 to 2" in text
    assert re.search(r"RGZ A\s50%, D\s25%", text)
    assert "Fewer ever enter for LICM, Lasso and RGZ" in render(result(licm, rgz, lasso)).text


def test_an_empty_selection_is_explained(render):
    found = result(method("licm", q=1, target_share_removed=0.4), method("lasso", {"A": 1}))
    assert "LICM selected no gene" in render(found).text


def test_several_targets_with_empty_selections_need_no_other_file(render, tmp_path):
    (tmp_path / "T1").mkdir()
    (tmp_path / "T1/prediction.svg").write_text('<svg width="200pt"/>')
    (tmp_path / "T1/prediction.pdf").write_text("%PDF")
    page = render(*(result(method("factor_adjusted"), gene=f"T{k}") for k in range(3)))
    assert all(f"No method selected any gene for T{k}." in page.text for k in range(3))
    assert page.tags.count("img") == 1
    assert all(link.startswith("data:") or link[1:] in page.ids for link in page.links)
    assert not re.search(r"\b(nan|None)\b", page.text)


def test_users_text_stays_text(render):
    odd = '<script>alert("é 乳 {{ 7*7 }}")</script>'
    reason = DropReason.of(DropKind.SKIPPED_BY_GEO, cause=odd + "\udce9")
    samples = [*(Sample(f"s{k}", odd) for k in range(20)), Sample(odd, odd, dropped=reason)]
    decision = {"subject": odd, "choice": odd, "reason": odd, "setting": odd}
    found = result(method("licm", {odd: 1.0}), gene=odd, target="x", title=odd, outliers={odd: 0.5})
    page = render(found, samples=samples, decisions=[decision], covariates=[odd])
    assert page.tags.count("script") == 4  # the genes, the answer, the selected genes, the code
    assert f"{odd}: {odd}, because {odd} {odd}" in page.text
    assert f"1 stable gene for {odd}: {odd}." in page.text


def test_brca1_stands_beside_the_paper_under_older_symbols_too(render):
    found = result(method("none_lasso", {"PVRL3": 1.0, "X": 1.0}), gene="Brca1")
    text = render(replace(found, measured=[*found.measured, "BRCA2"])).text
    assert "PROD LICM Lasso PROD RGZ PROD RGB SCAD MCP Adaptive Lasso Genes BRCA2 BRCA2" in text
    assert "5-fold CMSE 0.1205 0.1504 0.1115" in text
    assert "Lasso selects NECTIN3 in both." in text
    assert "do not say which 89" in text
    lacking = re.search("this cohort lacks (.*?)[.]", text)[1]
    assert "STRC" in lacking
    assert not re.search("BRCA2|NECTIN3", lacking)


def test_the_methods_follow_the_config(render):
    default = render(result(*map(method, settings().selection.methods))).text
    changed = render(
        result(method("rgz_scad"), method("factor_adjusted"), covariates=["age"]),
        samples=[Sample(f"s{k}", "mine", kind=ValueKind.RAW_ARRAYS) for k in range(40)],
        normalization={"method": "rma"},
        criterion="cv_1se",
        collapse="mean",
        covariates=["age"],
        resampling={"folds": 7, "subsamples": 60, "fraction": 0.7},
        selector={"n_components": 2, "adjusted_components": 4, "union": True, "distribution": "t"},
    ).text
    for phrase in ("by BIC, among", "quantile-normalized", "highest mean", "For LICM", "5 folds"):
        assert phrase in default
        assert phrase not in changed
    for phrase in (
        *("by RMA (", "one-standard-error rule", "mean of its probe sets", "covariates (age)"),
        *("7 folds", "60 random subsamples, each 70%", "2 columns drawn", "first 4 principal"),
        *("on the removed part", "the t distribution"),
    ):
        assert phrase in changed
        assert phrase not in default
    assert not re.search(r"[a-z0-9]\.[A-Z]", default[default.index("Decisions") :])


def test_a_large_cohort_is_summarized_but_every_decision_is_shown(render):
    samples = [Sample(f"GSM{k}", f"GSE{k % 400}") for k in range(4000)]
    for sample, original in zip(samples[800:], samples, strict=False):
        sample.dropped = DropReason.of(DropKind.SAME_VALUES, original=original.name)
    decisions = [
        {"subject": f"d{k}", "choice": "c", "reason": "r", "setting": f"key{k}"} for k in range(50)
    ]
    page = render(result(method("lasso")), samples=samples, decisions=decisions)
    assert "800 of 4,000 listed samples" in page.text
    assert "3,200 a duplicate of another sample" in page.text
    assert all(f"d{k}: c, because r key{k}" in page.text for k in range(50))
    assert page.tags.count("tr") < 120


def test_reasons_are_grouped_without_one_samples_particulars():
    reasons = [
        *(
            DropReason.of(DropKind.MISSES_RULE, rule="tissue: breast", evidence=evidence)
            for evidence in ("tissue is 'kidney'", "it has no tissue", "tissue is 'a': b'")
        ),
        DropReason.of_error(CorruptError("GSM7.CEL.gz ends after 100 bytes")),
        DropReason.of_error(CorruptError("GSM8.CEL.gz ends after 2,000 bytes")),
        DropReason.of_error(WrongChipError("GSM9.CEL.gz is from chip HG-U133B")),
        DropReason.of(DropKind.MATCHES_RULE, rule="title: line", evidence="title is 'cell line'"),
    ]
    counts = CohortCounts.of(Sample(f"s{k}", "d", dropped=why) for k, why in enumerate(reasons))
    assert [(group.reason, group.count) for group in counts.dropped] == [
        ("misses the include rule 'tissue: breast'", 3),
        ("its CEL file cannot be used: it is damaged", 2),
        ("its CEL file cannot be used: it is from another chip", 1),
        ("matches the exclude rule 'title: line'", 1),
    ]
