"""The bundled cohort from end to end, recomputed with pandas, SciPy and scikit-learn."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import PredefinedSplit, cross_val_score
from support.runs import EXAMPLE_CONFIG, ROOT, matrix, result_files, run, table

from prodselect import FactorAdjustedSelector, MixedModelSelector, PRODSelector, Study
from prodselect.answer.tables import answer_tables
from prodselect.runner.manifest import read_manifest

pytestmark = pytest.mark.xdist_group("example")  # one process, so one run

EXAMPLE = ROOT / "resources" / "example"
SELECTORS = {
    **{name: PRODSelector(name, random_state=1) for name in ("licm", "rgz", "rgb")},
    **{
        name: PRODSelector(None, name, random_state=1)
        for name in ("lasso", "scad", "mcp", "adaptive_lasso")
    },
}


@pytest.fixture(scope="module")
def genes(example):
    return matrix(example, "genes").T


def selected(example, method, target="BRCA1"):
    rows = table(example, f"{target}/selected_genes")
    return rows[rows["method"] == method].set_index("gene")


def screened(genes, target="BRCA1"):
    others = genes.drop(columns=target)
    r = stats.pearsonr(others, genes[[target]].to_numpy(), axis=0).statistic
    return others.iloc[:, np.argsort(-np.abs(r))[:1000]]


def test_kidneys_are_dropped_with_their_reason(example):
    samples = table(example, "cohort/samples")
    assert list(samples.columns[:4]) == ["sample", "dataset", "included", "reason"]
    assert samples.groupby(["tissue", "included"]).size().to_dict() == {
        ("breast", True): 198,
        ("kidney", False): 17,
    }
    assert samples.query("~included")["reason"].str.contains("tissue is 'kidney'").all()


def test_genes_are_the_normalized_probe_sets_of_highest_mean(example, genes):
    raw = pd.read_csv(EXAMPLE / "GSE7390.tsv.gz", sep="\t", index_col=0)
    target, ranks = np.sort(raw, axis=0).mean(axis=1), raw.rank().to_numpy() - 1
    middle = (target[np.floor(ranks).astype(int)] + target[np.ceil(ranks).astype(int)]) / 2
    normalized = pd.DataFrame(middle, raw.index, raw.columns)
    symbols = pd.read_csv(EXAMPLE / "GPL96.tsv.gz", sep="\t", index_col=0)["Gene Symbol"].dropna()
    named = symbols.str.split(" /// ").explode()
    is_minor = named.str.fullmatch(r"(LOC|MIRN?|SNOR[AD]|SCARNA)\d.*") & named.index.duplicated(
        False
    )
    ordinary = named[~is_minor].groupby(level=0)
    symbols = ordinary.first()[ordinary.nunique() == 1]
    symbols["220798_x_at"] = "PRG2|79948"  # another gene that once had this symbol
    best = normalized.mean(axis=1).groupby(symbols).idxmax()
    assert genes.shape == (198, 12_728)
    assert best["BRCA1"] == "204531_s_at"
    np.testing.assert_allclose(matrix(example, "probe_sets"), normalized, atol=1e-10)
    np.testing.assert_allclose(genes[best.index].T, normalized.loc[best], atol=1e-10)


def test_screen(example, genes):
    screen, expected = table(example, "BRCA1/screen"), screened(genes)
    test = stats.pearsonr(expected, genes[["BRCA1"]].to_numpy(), axis=0)
    assert list(screen["gene"]) == list(expected.columns)
    assert (screen["gene"][0], round(screen["correlation"][0], 3)) == ("PUS7L", 0.480)
    np.testing.assert_allclose(screen["correlation"], test.statistic)
    np.testing.assert_allclose(screen["p_value"], test.pvalue)


@pytest.mark.parametrize("method", SELECTORS)
def test_genes_are_those_of_the_public_selector(example, genes, method):
    X = screened(genes)
    selector = SELECTORS[method].fit(X, genes["BRCA1"])
    coefficients = selected(example, method)["coefficient"].reindex(X.columns, fill_value=0)
    ranking = table(example, "BRCA1/ranking").query("method == @method")
    np.testing.assert_allclose(coefficients, selector.coef_, atol=1e-7)
    assert list(ranking["gene"]) == list(X.columns[selector.path_.entry_order()[:20]])


def test_factor_adjusted_genes_are_those_of_the_public_selector(example, genes):
    X, site = (
        genes.drop(columns="BRCA1"),
        table(example, "cohort/samples").query("included")["site"],
    )
    selector = FactorAdjustedSelector(keep=1000).fit(X, genes["BRCA1"], site)
    found = selected(example, "factor_adjusted")["coefficient"]
    np.testing.assert_allclose(found.reindex(X.columns, fill_value=0), selector.coef_, atol=1e-7)


def test_mixed_model_genes_are_those_of_the_public_selector(example, genes):
    X, site = (
        genes.drop(columns="ERBB2"),
        table(example, "cohort/samples").query("included")["site"],
    )
    selector = MixedModelSelector(random_state=1).fit(X, genes["ERBB2"], site)
    found = selected(example, "mixed_model", "ERBB2").index
    assert set(found) == set(selector.get_feature_names_out())


def test_a_study_gives_the_workflows_tables(example, bundled_once, tmp_path):
    study = Study()
    answer = study.find("ERBB2")
    assert answer.genes.loc["GRB7", "confirmed"]
    tables = [spec for spec in answer_tables() if spec.when(study.settings)]
    assert "associations" in [spec.name for spec in tables]
    for spec in tables:
        spec.write(answer, tmp_path / "out/ERBB2")
        name = f"ERBB2/{spec.name}"
        pd.testing.assert_frame_equal(table(tmp_path, name), table(example, name), rtol=1e-9)


def test_the_manifest_lists_exactly_what_was_written(example):
    listed = {r.path for r in read_manifest(example / "out")}
    written = {f"{n.parent}/" if n.parts[0] == "figures" else str(n) for n in result_files(example)}
    assert listed == written


def test_replication_has_a_row_for_each_selected_gene(example):
    tests, chosen = table(example, "BRCA1/replication"), table(example, "BRCA1/selected_genes")
    assert "tcga" in set(tests["cohort"])
    for _, rows in tests.groupby("cohort"):
        assert rows[["method", "gene"]].reset_index(drop=True).equals(chosen[["method", "gene"]])
    assert tests["replicates"].equals(tests["p_value"] < 0.01)
    assert tests["measured"].equals(tests["z"].notna())
    assert table(example, "replication/tcga/samples")["included"].sum() == 769


def test_selected_correlations_have_every_pair(example, genes):
    pairs = table(example, "BRCA1/selected_correlations")
    r = genes[["BRCA1", *table(example, "BRCA1/selected_genes")["gene"].unique()]].corr()
    assert len(pairs) == len(r) * (len(r) - 1) / 2
    assert list(pairs["correlation"]) == pytest.approx([r.at[a, b] for a, b, _ in pairs.to_numpy()])


def test_cmse(example, genes):
    split = PredefinedSplit(table(example, "BRCA1/folds")["fold"])
    rows = table(example, "BRCA1/cmse").set_index("method")
    assert set(rows.index) == {
        *SELECTORS,
        "factor_adjusted",
        "mixed_model",
        "all_genes",
        "mean_only",
    }
    for method, row in rows.drop("all_genes").iterrows():
        names = selected(example, method).index
        X = genes[names] if len(names) else np.zeros((198, 1))
        scores = cross_val_score(
            LinearRegression(), X, genes["BRCA1"], cv=split, scoring="neg_mean_squared_error"
        )
        assert (row["n_genes"], row["cmse"]) == pytest.approx((len(names), -scores.mean()))


def test_nested_cmse_repeats_the_screen_in_each_fold(example, genes):
    errors = []
    for inside, outside in PredefinedSplit(table(example, "BRCA1/folds")["fold"]).split():
        training, test = genes.iloc[inside], genes.iloc[outside]
        y = training["BRCA1"]
        names = SELECTORS["lasso"].fit(screened(training), y).get_feature_names_out()
        fit = LinearRegression().fit(training[names], y) if len(names) else None
        errors.append(
            np.mean((test["BRCA1"] - (fit.predict(test[names]) if fit else y.mean())) ** 2)
        )
    row = table(example, "BRCA1/cmse").set_index("method").loc["lasso"]
    assert row["nested_cmse"] == pytest.approx(np.mean(errors))
    assert row["nested_cmse_se"] == pytest.approx(stats.sem(errors))


@pytest.mark.parametrize("target", EXAMPLE_CONFIG["targets"])
def test_correlation_tables(example, genes, target):
    lasso = set(selected(example, "lasso", target).index)
    prod = {gene for m in ("licm", "rgz", "rgb") for gene in selected(example, m, target).index}
    pairs = table(example, f"{target}/gene_correlations").itertuples(index=False)
    assert {(a, b): r for a, b, r in pairs} == pytest.approx(
        {(a, b): genes[a].corr(genes[b]) for a in lasso - prod for b in prod - lasso}
    )
    X = genes[sorted(lasso)]
    assert dict(table(example, f"{target}/gene_r_squared").to_numpy()) == pytest.approx(
        {
            gene: LinearRegression().fit(X, genes[gene]).score(X, genes[gene])
            for gene in prod - lasso
        }
    )


def test_licm_finds_the_neighbour_of_erbb2(example):
    assert selected(example, "licm", "ERBB2").loc["GRB7", "stability"] > 0.5


def test_the_run_prints_the_papers_tables(example):
    printed = (example / "printed.txt").read_text()
    cmse = table(example, "BRCA1/cmse").set_index("method").loc["lasso", "cmse"]
    assert f"{cmse:.3f}" in printed
    assert "not frozen RMA" in printed
    assert "Selecting genes..." in printed
    assert len(printed.splitlines()) <= 240  # for two targets, each with three tables
    assert "out/report.html" in printed


def test_provenance_names_each_input(example):
    record = json.loads((example / "out" / "provenance.json").read_text())
    inputs = [*EXAMPLE.glob("*.tsv*"), ROOT / "resources/genes/go_processes.gmt.gz"]
    assert {Path(entry["address"]).name: entry["sha256"] for entry in record["inputs"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in inputs
    }
    assert record["config"]["criterion"] == "bic"
    assert record["versions"]["numpy"] == np.__version__


@pytest.mark.slow
def test_snakemake_report(example):
    run(example, EXAMPLE_CONFIG, "--report", "browse.html")
    assert "selected_genes.tsv" in (example / "browse.html").read_text()
