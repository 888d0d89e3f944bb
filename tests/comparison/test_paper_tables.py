import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression, lars_path
from sklearn.model_selection import PredefinedSplit, cross_val_score
from sklearn.preprocessing import scale
from support.analyses import Analysis, analysed
from support.runs import ROOT, planted_cohort, table

from prodselect import PRODSelector
from prodselect.comparison.comparison import LengthSpread
from prodselect.core.errors import InputError
from prodselect.regression.decompositions import DISTRIBUTIONS
from prodselect.study.planning import plan_analysis

FINE_PATH = {"n_lambdas": 2000}


def correlated_cohort(samples=50, genes=60):
    frame, rng = planted_cohort(samples, genes, seed=3), np.random.default_rng(4)
    return frame + np.outer(rng.normal(size=genes), rng.normal(size=samples))


def split(frame):
    X = frame.T
    return X.drop(columns="BRCA1"), X["BRCA1"]


def first_by_lars(X, y, count):
    _, _, coefs = lars_path(scale(X), (y - y.mean()).to_numpy(), method="lasso")
    entered = np.flatnonzero(coefs.any(axis=1))
    return list(X.columns[entered[np.argsort((coefs[entered] != 0).argmax(axis=1))]][:count])


@pytest.mark.parametrize("max_size", [None, 1])
def test_equal_length_follows_lars_and_cross_validation(max_size):
    frame = correlated_cohort()
    X, y = split(frame)
    selector = FINE_PATH | {"max_size": max_size}
    result, resamples = analysed(frame, ["lasso"], equal_length=6, selector=selector)
    first, folds = result.methods[0].equal_length, PredefinedSplit(resamples.folds)
    assert first.genes == first_by_lars(X, y, 6)
    scores = cross_val_score(
        LinearRegression(), X[first.genes], y, cv=folds, scoring="neg_mean_squared_error"
    )
    assert first.cmse == pytest.approx(-scores.mean())
    errors = []
    for seen, unseen in folds.split():
        genes = first_by_lars(X.iloc[seen], y.iloc[seen], 6)
        fit = LinearRegression().fit(X[genes].iloc[seen], y.iloc[seen])
        errors.append(np.mean((fit.predict(X[genes].iloc[unseen]) - y.iloc[unseen]) ** 2))
    assert first.nested_cmse == pytest.approx(np.mean(errors))


def test_noise_does_not_beat_the_mean_at_equal_length():
    for seed in range(5):
        frame = planted_cohort(60, 300, seed)
        frame.loc["BRCA1"] = np.random.default_rng(seed).permutation(frame.loc["BRCA1"])
        result, _ = analysed(frame, ["licm", "lasso", "rgb"], selector={"z_draws": 1})
        for _, first in result.at_equal_length:
            assert first.cmse < result.mean_only_cmse
            assert not first.beats_mean


def test_the_equal_length_changes_no_selection():
    def selections(length):
        result, _ = analysed(correlated_cohort(), ["rgb", "mcp"], 5, equal_length=length)
        return [(m.genes, m.nested_cmse, m.stability, m.draws) for m in result.methods]

    assert selections(1) == selections(40)


def test_the_files_hold_the_papers_tables(in_tmp_path, tmp_path):
    frame = correlated_cohort()
    frame.to_csv("table.csv")
    methods = ["factor_adjusted", "mcp", "RGB", "lasso", "licm"]
    config = {"datasets": [{"name": "a", "table": "table.csv"}], "methods": methods}
    analysis = Analysis(config | {"resampling": {"folds": 4, "subsamples": 6}})
    analysis.write_tables()
    selected, errors, table8, equal, pairs, lengths, draws = (
        table(tmp_path, f"BRCA1/{name}")
        for name in (
            *("selected_genes", "cmse", "paper_table8", "equal_length"),
            *("equal_length_correlations", "list_lengths", "z_draws"),
        )
    )
    assert list(table8) == ["row_label", "licm", "lasso", "RGB", "mcp", "factor_adjusted"]
    assert table8["row_label"].iloc[-1] == "4-fold CMSE"
    for name in methods:
        *genes, cmse = table8[name].dropna()
        assert genes == list(selected.query("method == @name")["gene"])
        assert float(cmse) == pytest.approx(errors.set_index("method")["cmse"][name])

    first = equal.set_index("method")["genes"].str.split(",")
    assert first.map(len).to_dict() == {"licm": 7, "lasso": 7, "RGB": 7, "mcp": 7}
    assert {tuple(row) for row in pairs.iloc[:, :3].to_numpy()} == {
        (name, ours, theirs)
        for name in ("licm", "RGB")
        for ours in set(first["lasso"]) - set(first[name])
        for theirs in set(first[name]) - set(first["lasso"])
    }
    matrix = analysis.cohorts[0].matrix
    expected = [np.corrcoef(matrix.columns_of(pair).T)[0, 1] for pair in pairs.to_numpy()[:, 1:3]]
    assert expected
    assert list(pairs["correlation"]) == pytest.approx(expected)

    assert lengths.groupby("over")["lists"].agg(list).to_dict() == {
        "subsamples": [6] * 5,
        "z_draws": [20],
    }
    assert set(draws.query("selected")["gene"]) == set(selected.query("method == 'RGB'")["gene"])


@pytest.mark.parametrize("kind", ["rgz", "rgb"])
def test_the_draws_of_z_are_those_of_the_next_seeds(kind):
    frame = correlated_cohort()
    result, _ = analysed(frame, [kind, "licm"], seed=5, selector={"z_draws": 6})
    lists = [analysed(frame, [kind], seed=seed)[0].methods[0].genes for seed in range(5, 11)]
    random, licm = result.methods
    assert random.draws == lists
    assert len(set(map(frozenset, lists))) > 1
    counts = pd.Series(lists).explode().value_counts()
    assert random.draw_frequencies == (counts / 6).to_dict()
    assert not licm.draws


def test_the_lengths_are_those_of_the_subsamples_lists():
    frame = correlated_cohort()
    result, resamples = analysed(frame, ["lasso"], 8)
    parts = (split(frame.iloc[:, subset.rows]) for subset in resamples.subsamples)
    expected = [PRODSelector(None).fit(*part).get_support().sum() for part in parts]
    assert result.methods[0].subsample_lengths == expected


@given(st.lists(st.integers(0, 9), min_size=1))
def test_the_spread_of_lengths_equals_numpy(lengths):
    quantiles = np.quantile(lengths, np.linspace(0, 1, 5), method="inverted_cdf")
    assert LengthSpread.of(lengths) == (len(lengths), np.mean(np.equal(lengths, 0)), *quantiles)


def test_covariates_as_z_equal_the_selector_given_that_matrix(in_tmp_path):
    frame, site = planted_cohort(60, 80), np.arange(60) % 3
    frame.loc[["BRCA1", "G5", "G6"]] += 1.5 * site
    frame.to_csv("table.csv")
    pd.DataFrame({"sample": frame.columns, "site": [f"s{k}" for k in site]}).to_csv(
        "sheet.csv", index=False
    )
    config = {"datasets": [{"name": "a", "table": "table.csv"}], "sample_sheet": "sheet.csv"}
    config |= {"methods": ["covariates", "lasso"], "normalization": {"quantile": False}}
    analysis = Analysis(config | {"covariates": ["site"]})
    ours, lasso = analysis.comparisons["BRCA1"].methods
    X, y = split(frame)
    expected = PRODSelector(np.eye(3)[site]).fit(X, y).get_feature_names_out()
    assert set(ours.genes) == set(expected) == {"G1", "G2"}
    assert ours.q == 2
    assert {"G5", "G6"} & set(lasso.genes)
    assert "Z held site" in analysis.said()
    united = Analysis(config | {"covariates": ["site"], "selector": {"union": True}})
    assert "That is ignored by Covariates and Lasso" in united.said()
    with pytest.raises(InputError, match="Name a field of the samples under covariates"):
        Analysis(config)


@pytest.mark.parametrize(
    ("name", "skewness", "kurtosis"),
    [("normal", 0, 3), ("uniform", 0, 1.8), ("rademacher", 0, 1), ("exponential", 2, 9)],
)
def test_each_distribution_has_its_moments(name, skewness, kurtosis):
    values = DISTRIBUTIONS[name](np.random.default_rng(0), (200_000, 2))
    moments = [np.mean((values / values.std()) ** power) for power in (1, 3, 4)]
    assert moments == pytest.approx([0, skewness, kurtosis], rel=0.05, abs=0.02)


def test_the_distribution_reaches_both_random_methods_and_no_other():
    shares = [
        [method.target_share_removed for method in result.methods]
        for name in DISTRIBUTIONS
        for result, _ in [
            analysed(
                correlated_cohort(),
                ["rgz", "rgb", "licm"],
                selector={"distribution": name, "z_draws": 1},
            )
        ]
    ]
    assert pd.DataFrame(shares).nunique().tolist() == [len(DISTRIBUTIONS), len(DISTRIBUTIONS), 1]


def test_the_offline_config_differs_from_the_papers_only_in_the_source_of_its_values():
    online, offline = (
        plan_analysis(yaml.safe_load((ROOT / f"config/{name}.yaml").read_text())).config
        for name in ("paper", "paper_offline")
    )
    differing = {key for key in online if online[key] != offline[key]}
    assert differing == {"outdir", "datasets", "annotation"}
    assert (offline["cohort"]["size"], len(offline["methods"])) == (89, 7)
