"""The page in Chromium: its lists, its search box, a phone and paper."""

import re
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from support.analyses import Analysis, planted_answer
from support.browser import press, shown
from support.made_up_results import DEFAULTS
from support.tumours import gene_names, study_of, tumours

from prodselect.genes.catalog import human_genes
from prodselect.report.analysis_page import write_answer_page
from prodselect.report.answer_figures import draw_answer_figures
from prodselect.storage.notes import Notes
from prodselect.storage.tsv import format_cell

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]

GENES = 1600
PARTNERS = gene_names(GENES)[6:70:2]
Z, Q, R = "z beyond the patterns", "q-value beyond them", "Plain correlation, pooled"


def cohort(seed):
    frame = tumours(seed, 150, GENES)
    noise = np.random.default_rng(seed).normal(size=(150, len(PARTNERS)))
    frame[PARTNERS] = (
        noise + 0.8 * frame[["BRCA1"]].to_numpy() - 0.8 * frame[["GATA3"]].to_numpy() / 2
    )
    return frame


def sheet(frame):
    rng = np.random.default_rng(0)
    months = rng.exponential(np.exp(8 - frame["DTL"].to_numpy()) ** 0.7 * 30)
    return pd.DataFrame(
        {"months": months.clip(max=40), "event": 1 * (months < 40), "er": ["neg", "pos"] * 75},
        frame.index.rename("sample"),
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The folder of a run with a gene and survival as targets, subgroups and a comparison."""
    folder = tmp_path_factory.mktemp("page")
    with chdir(folder):
        for seed, name in enumerate("ab"):
            cohort(seed).T.to_csv(f"{name}.csv")
            sheet(cohort(seed)).to_csv(f"{name}_sheet.csv")
        analysis = Analysis(
            {
                "datasets": [{"name": "a", "table": "a.csv"}],
                "sample_sheet": "a_sheet.csv",
                "replication": [{"name": "b", "table": "b.csv", "sample_sheet": "b_sheet.csv"}],
                "targets": ["BRCA1", {"name": "relapse", "time": "months", "event": "event"}],
                "compare_by": "er",
                "methods": ["licm", "lasso"],
                "gene_sets": ["go"],
                "geo": {"offline": True},
            }
        )
        analysis.write_tables()
        draw_answer_figures(analysis.answers["BRCA1"], analysis.out / "figures/BRCA1")
        analysis.said()
    return folder / "out"


@pytest.fixture
def tab(visit, run):
    return unfolded(visit(run / "report.html"))


def unfolded(tab):
    tab.page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    return tab


def result(run, name, target="BRCA1", index="gene"):
    return pd.read_csv(run / target / f"{name}.tsv", sep="\t", index_col=index)


def assert_rounded(texts, values, decimals=None, digits=None):
    ours = pd.to_numeric(pd.Series(texts).replace("", "nan").str.lstrip("<"), errors="coerce")
    bounds = {"atol": 0.501 * 10.0**-decimals} if digits is None else {"rtol": 5.1 * 10.0**-digits}
    np.testing.assert_allclose(ours, values, **bounds)


def test_every_list_is_whole_and_its_download_agrees_with_the_result_files(tab, run):
    genes, evidence = result(run, "associations"), result(run, "evidence", index=["cohort", "gene"])
    for key in "partner", "neighbour":
        table = tab.downloaded(tab.list(f"{key}s")).set_index("Name in the data")
        expected = genes[genes["status"] == key]
        assert list(table.index) == list(expected.index)
        assert_rounded(table[Z], expected["combined_z"], 1)
        assert_rounded(table[Q], expected["combined_q_value"], digits=2)
        assert_rounded(table["z in b"], evidence.loc["b"].loc[table.index, "z"], 1)

    table = tab.downloaded(tab.list("broad")).set_index("Name in the data")
    assert set(table.index) == set(genes.query("correlation_q_value <= 0.05").index)
    assert len(table) > 500
    assert_rounded(table[R], genes.loc[table.index, "correlation"], 2)
    assert_rounded(table["q-value, plain"], genes.loc[table.index, "correlation_q_value"], digits=2)

    table = tab.downloaded(tab.list("partners", "target-data-1")).set_index("Name in the data")
    expected = result(run, "associations", "relapse").loc[table.index]
    for heading, end in ("", ""), (", lower 95% limit", "_low"), (", upper 95% limit", "_high"):
        ratios = table[f"Hazard ratio per SD{heading}"]
        assert_rounded(ratios, expected[f"hazard_ratio{end}"], digits=3)
    assert_rounded(table["Its p-value"], expected["hazard_ratio_p_value"], digits=2)
    assert_rounded(table["Its I²"].str.rstrip("%"), 100 * expected["hazard_ratio_i2"], 0)

    table = tab.downloaded(tab.list("subgroups")).set_index("Name in the data")
    expected = result(run, "differences").loc[table.index]
    assert_rounded(table["Adjusted correlation in pos"], expected["adjusted_correlation_pos"], 2)

    table, sets = tab.downloaded(tab.list("all", "sets-0")), result(run, "gene_sets", index="set")
    assert set(table["Id"]) == set(sets.query("confirmed").index)
    assert_rounded(table[Z], sets.loc[table["Id"], "z"], 1)

    table, selected = tab.downloaded(tab.list("all", "selected-0")), result(run, "selected_genes")
    lasso = table.loc[table["Lasso"] != "", "Name in the data"]
    assert set(lasso) == set(selected.query("method == 'lasso'").index)
    eight = tab.page.locator(".table:has([data-file=BRCA1_table8])")
    assert tab.downloaded(eight).to_numpy().tolist() == shown(eight).to_numpy().tolist()


def test_a_sorted_and_filtered_list_is_copied_and_downloaded_as_it_is_shown(tab, run):
    broad, genes = tab.list("broad"), result(run, "associations")
    strongest = list(shown(broad)["Gene"])
    press(broad, R)
    assert float(shown(broad)[R][0]) == round(genes["correlation"].max(), 2)
    press(broad, R)
    assert float(shown(broad)[R][0]) == round(genes["correlation"].min(), 2)
    press(broad, R)
    assert list(shown(broad)["Gene"]) == strongest

    press(broad, "q-value, plain")
    press(broad, "q-value, plain")
    broad.get_by_role("searchbox").fill("KINASE, receptor")
    broad.get_by_role("combobox").select_option("Down")
    press(broad, "Show all")
    on_page, table = shown(broad), tab.downloaded(broad)
    pd.testing.assert_frame_equal(table.drop(columns="Name in the data"), on_page)
    assert table["q-value, plain"].astype(float).is_monotonic_decreasing
    assert tab.copied(broad).split("\n") == list(table["Gene"])

    falling = genes.query("correlation_q_value <= 0.05 and correlation < 0").index
    titles = {gene: human_genes().approved(gene).title for gene in falling}
    assert set(table["Gene"]) == {
        g for g in falling if re.search(r"\b(kinase|receptor)", titles[g])
    }
    broad.get_by_role("searchbox").fill("1q")
    assert shown(broad)["Band"].str.startswith("1q").all()
    broad.get_by_role("searchbox").fill(" ".join(two := table["Gene"][:2]))
    assert set(shown(broad)["Gene"]) >= set(two)


def test_the_search_box_labels_each_number_and_gives_each_cohorts_effect(tab, run):
    found, gene = tab.search("gata-3"), result(run, "associations").loc["GATA3"]
    tests = found.locator(".tests").first.inner_text()
    assert f"Plain correlation\n{gene.correlation:+.2f} (95% interval " in tests
    assert f"); q-value {gene.correlation_q_value:.2g}; I² " in tests
    assert f"patterns\nz {gene.combined_z:+.1f}; q-value {gene.combined_q_value:.2g}" in tests
    subgroup = result(run, "differences").loc["GATA3", "adjusted_correlation_neg"]
    assert f"{subgroup:+.2f} where er is neg (150 samples)" in tests

    of_gene, of_survival = found.locator(".list").all()
    r = result(run, "evidence").loc["GATA3", "correlation"].to_numpy()
    low = np.tanh(np.arctanh(r) - 1.96 / 147**0.5)
    assert_rounded(tab.downloaded(of_gene)["Plain correlation, lower 95% limit"][:2], low, 2)
    own = result(run, "evidence", "relapse").loc["GATA3"].filter(like="hazard_ratio").iloc[1]
    ratio = "{:#.3g} ({:#.3g} to {:#.3g})".format(*own[:3])
    assert shown(of_survival)["Hazard ratio per SD (95% interval)"][1] == ratio
    assert "BRCA1 is no candidate for BRCA1" in tab.search("672").inner_text()


def test_a_pasted_list_gives_a_table_and_says_what_it_could_not_place(tab):
    found = tab.search('dtl, ENSG00000107485.18\n"NBR1"\t672\tnonesuch HDR\tHDR NBR1')
    assert list(shown(found.locator(".list").first)["Gene"]) == ["DTL", "GATA3", "NBR1"]
    assert "No measured gene has the name nonesuch HDR" in found.inner_text()


def test_an_ambiguous_name_lists_its_genes_to_choose_from(visit, tmp_path):
    names = dict(zip(gene_names(60)[10:], ["ESR1", "EREG", "MKI67", "CDKN2A"], strict=False))
    study = study_of(tumours(1, 40, 60).rename(columns=names), geo={"offline": True})
    study.find("BRCA1").to_html(tmp_path / "page.html")
    tab = visit(tmp_path / "page.html")
    assert tab.search("ki67").locator("h3").inner_text().startswith("MKI67 ")
    assert re.search(r"CDKN2A.*H3P10 \(not measured", tab.search("p16").inner_text())
    found = tab.search("DTL ER")
    assert "ER is a name of several genes" in found.inner_text()
    found.get_by_role("button", name="ESR1").click()
    assert list(shown(found.locator(".list"))["Gene"]) == ["DTL", "ESR1"]


def test_todays_symbol_opens_its_own_gene_although_another_row_has_that_name(visit, tmp_path):
    answer = planted_answer(names={"G1": "MEF2B", "G2": "MEF2B (b)"})
    answer.annotation.loc[["MEF2B", "MEF2B (b)"], "symbol"] = "BORCS8-MEF2B", "MEF2B"
    write_answer_page(tmp_path / "page.html", answer, DEFAULTS, Notes(), tmp_path / "no figures")
    tab = visit(tmp_path / "page.html")
    assert "it rises" in tab.search("BORCS8-MEF2B").inner_text()
    found = tab.search("mef2b")
    assert "it falls" in found.inner_text()
    found.get_by_role("button", name="BORCS8-MEF2B").click()
    assert "it rises" in found.inner_text()


def test_on_a_phone_the_search_box_comes_first_and_nothing_is_cut_without_a_cue(visit, run):
    tab = visit(run / "report.html", 390)
    box = tab.page.locator(".search textarea").bounding_box()
    assert box["y"] + box["height"] < 844
    unfolded(tab).search("GATA3")
    tab.page.wait_for_function(
        """[...document.querySelectorAll('.scroll')].every(box =>
        box.scrollWidth <= box.clientWidth + 1
        || getComputedStyle(box.parentNode, '::before').content.includes('Scroll sideways'))"""
    )
    rights = tab.page.locator("img, .list td, .list th").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().right)"
    )
    assert tab.page.locator("img").count() >= 3
    assert max(*rights, tab.page.evaluate("document.documentElement.scrollWidth")) <= 390
    label = "cell => getComputedStyle(cell, '::before').content"
    assert tab.list("partners").locator("td").first.evaluate(label) == f'"{Z}"'


def test_print_has_the_folded_sections_and_rows_and_says_what_it_leaves_out(visit, run, pdftotext):
    tab, genes = visit(run / "report.html"), result(run, "associations")
    partners = genes.query("status == 'partner'")
    assert len(partners) > len(shown(tab.list("partners")))
    text = tab.printed(pdftotext)
    for gene, z in partners["combined_z"].items():
        assert f"{gene} {z:+.1f}" in text
    assert "denticleless E3" in text  # the last column
    assert f"The first 50 of {(genes['correlation_q_value'] <= 0.05).sum():,} genes" in text
    assert "Table 8" in text
    assert tab.page.locator("details[open] .list").count() == 0


def test_without_scripts_a_list_has_the_same_first_rows(visit, tab, run):
    plain = visit(run / "report.html", has_scripts=False)
    for key, block in ("broad", 0), ("partners", 1), ("subgroups", 0):
        ours, theirs = (shown(each.list(key, f"target-data-{block}")) for each in (plain, tab))
        pd.testing.assert_frame_equal(ours.head(10), theirs)
    assert len(shown(plain.list("broad"))) == 50


def test_a_figures_downloads_are_its_files(tab, run):
    for kind in "svg", "pdf":
        with tab.page.expect_download() as started:
            tab.page.click(f"a[download='BRCA1_forest.{kind}']")
        file = run / f"figures/BRCA1/forest.{kind}"
        assert started.value.path().read_bytes() == file.read_bytes()


def test_the_methods_are_copied_with_their_references(tab):
    text = tab.copied(tab.page.locator(".tools:has(+ [data-copy])"), "Copy the methods")
    assert text.startswith("Data: a. The cohort comprised 150 samples.")
    assert "(Cox 1972)" in text
    assert "\n\nCox DR (1972)." in text


def test_users_text_stays_text_in_the_page_and_in_downloads(visit, tmp_path):
    odd = ['=HYPERLINK("x")', "</script><img src=x onerror=alert(1)>{z}é乳"]
    answer = planted_answer("<b>{gene}</b>", names={"G1": odd[0], "G2": odd[1]})
    write_answer_page(tmp_path / "page.html", answer, DEFAULTS, Notes())
    tab = visit(tmp_path / "page.html")
    partners = tab.list("partners")
    assert set(shown(partners)["Gene"]) == set(odd)
    assert set(tab.downloaded(partners)["Gene"]) == {f"'{odd[0]}", odd[1]}
    assert set(tab.copied(partners).split("\n")) == {f"'{odd[0]}", odd[1]}
    assert f"{odd[1]} is a partner of <b>{{gene}}</b>:" in tab.search(odd[1]).inner_text()
    assert "name <i>no</i>." in tab.search("<i>no</i>").inner_text()
    assert tab.page.locator("b, i, img[src=x]").count() == 0

    texts = ["+1.5", "-", "-2e-3", "@a", "-a", "+1+1", " =1", "a\tb\n", "1-1", "--", "-.5"]
    assert tab.page.evaluate("all => all.map(guarded)", texts) == list(map(format_cell, texts))
