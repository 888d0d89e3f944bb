"""The answer from several cohorts, on made-up tumours."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special, stats
from support.made_up_results import DEFAULTS
from support.tumours import BROAD, NEIGHBOURS, PARTNERS, shuffled, study_of, tumours

from prodselect import MixedModelSelector, Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.probabilities import inclusion_probabilities
from prodselect.answer.union import GeneUnion
from prodselect.genes.catalog import human_genes
from prodselect.regression.mixed import sampler
from prodselect.regression.mixed.gibbs import G_GRID
from prodselect.regression.mixed.scan import scan_features
from prodselect.targets.gene import GeneTarget

FRAMES = {
    "a": tumours(1).drop(columns="DTL"),
    "b": tumours(2, 60).rename(columns={"BRCA1": "RNF53"}).iloc[:, :300],
    "c": tumours(3, 150),
}


@pytest.fixture(scope="module")
def answer():
    return Study(FRAMES, gene_sets=[]).find("BRCA1")


def scanned(study, target="BRCA1"):
    return CohortSet(study.cohorts, study.settings.answer).scan(GeneTarget(target))[1]


def test_each_planted_gene_is_in_its_layer(answer):
    layers, genes = answer.layers, answer.genes
    assert (set(layers.partners), set(layers.neighbours)) == (set(PARTNERS), set(NEIGHBOURS))
    assert list(genes.index[genes["confirmed"]]) == list(genes.index[:4])
    assert genes.loc[BROAD, "status"] == "broad"
    assert genes.loc[PARTNERS, "combined_z"].gt(0).tolist() == [True, False]
    assert (genes.loc[PARTNERS + NEIGHBOURS, "combined_probability"] > 0.9).all()


def test_a_gene_that_the_first_cohort_lacks_has_only_the_pooled_columns(answer):
    row = answer.genes.loc["DTL"]
    assert row[["z", "q_value", "probability"]].isna().all()
    assert (row["cohorts"], row["confirmed"]) == (2, True)
    assert list(answer.evidence.query("gene == 'DTL'")["cohort"]) == ["b", "c"]


def test_the_order_of_the_cohorts_changes_nothing(answer):
    again = Study(dict(reversed(FRAMES.items())), gene_sets=[]).find("BRCA1")
    pooled = answer.genes.loc[:, "combined_z":]
    pd.testing.assert_frame_equal(again.genes[pooled.columns], pooled, atol=1e-6)
    pd.testing.assert_frame_equal(again.cohorts[::-1].reset_index(drop=True), answer.cohorts)


def test_the_tables_agree_with_each_other_and_with_scipy(answer):
    evidence, genes = answer.evidence.set_index(["cohort", "gene"]), answer.genes
    scores = stats.norm.ppf((FRAMES["c"].rank() - 0.5) / 150)
    plain = pd.Series(np.corrcoef(scores.T)[0], FRAMES["c"].columns).drop("BRCA1")
    np.testing.assert_allclose(evidence.loc["c", "correlation"][plain.index], plain, atol=1e-9)
    alone = study_of(FRAMES["c"]).find("BRCA1").genes["correlation_q_value"][plain.index]
    p = stats.pearsonr(scores[:, 1:], scores[:, :1], axis=0).pvalue
    np.testing.assert_allclose(alone, stats.false_discovery_control(p), rtol=1e-6)
    z, weights = evidence["z"].unstack(0), answer.cohorts.set_index("cohort")["weight"]
    combined = (z * weights).sum(axis=1) / np.sqrt((z.notna() * weights**2).sum(axis=1))
    np.testing.assert_allclose(genes["combined_z"], combined[genes.index])
    for _, family in genes.groupby("place"):
        p = 2 * stats.norm.sf(family["combined_z"].abs())
        np.testing.assert_allclose(family["combined_q_value"], stats.false_discovery_control(p))


def test_in_sound_data_the_first_cohorts_columns_are_nearly_the_public_selectors(answer):
    X = FRAMES["a"].drop(columns="BRCA1")
    fit, ours = (
        MixedModelSelector(random_state=1).fit(X, FRAMES["a"]["BRCA1"]),
        answer.genes.loc[X.columns],
    )
    shrinkage = ours["z"] / fit.z_scores_
    assert shrinkage.between(0.75, 1 + 1e-9).all()
    assert shrinkage.median() == pytest.approx(1)
    np.testing.assert_allclose(ours["probability"], fit.probabilities_, atol=0.1)


def test_neighbours_are_on_the_arm_or_near():
    names = ["NBR1", "TIMP2", "TP53", "ALDH3A1", "NOS2", "PTEN"]
    frame = tumours(0, 12, 6).set_axis(names, axis=1)
    union, catalog = GeneUnion(study_of(frame).cohorts), human_genes()

    def near(target):
        return set(np.array(union.names)[union.neighbours_of(target)])

    assert near(catalog.approved("BRCA1")) == {"NBR1", "TIMP2", "NOS2"}
    assert near(catalog.approved("NF1")) == {
        "NBR1",
        "TIMP2",
        "NOS2",
        "ALDH3A1",
    }  # over the centromere
    assert near(None) == set()


def test_combined_probabilities_are_those_of_exact_enumeration(monkeypatch):
    monkeypatch.setattr(sampler, "SWEEPS", (4000,))
    frames = [tumours(4, 20, 7, 0.35), tumours(5, 26, 7, 0.35).drop(columns="NBR1")]
    evidence = scanned(study_of(*frames, mixed_model={"ranks": False}))
    names, blocks = list(frames[0].columns[1:]), []
    for frame, scan in zip(frames, evidence.scans, strict=True):
        values = linalg.null_space(np.ones((1, len(frame)))).T @ stats.zscore(frame)
        X, h = values[:, 1:], scan.tests.h
        V = h * X @ X.T / X.shape[1] + (1 - h) * np.eye(len(X))
        whitened = pd.DataFrame(
            linalg.solve(linalg.cholesky(V, lower=True), values), None, frame.columns
        )
        assert scan.is_homoscedastic.sum() == X.shape[1]
        blocks.append(whitened / np.sqrt(np.mean(whitened["BRCA1"] ** 2)))
    stacked = pd.concat(blocks).fillna(0)
    W, u = stacked[names].to_numpy(), stacked["BRCA1"].to_numpy()
    supports, logs = np.array(list(product([False, True], repeat=6))), []
    for support in supports:
        V = np.eye(u.size) + G_GRID[:, None, None] * (W[:, support] @ W[:, support].T)
        fit = -(np.linalg.slogdet(V)[1] + u.size * np.log(np.linalg.solve(V, u) @ u)) / 2
        prior = 0.7 ** support.sum() / special.comb(6, support.sum())
        logs.append(special.logsumexp(fit) + np.log(prior))
    sampled = inclusion_probabilities(evidence, DEFAULTS.answer).probabilities
    ours = pd.Series(sampled, evidence.union.names)[names]
    assert ours.between(0.1, 0.9).any()
    np.testing.assert_allclose(ours, special.softmax(logs) @ supports, atol=0.025)


@pytest.mark.parametrize("cohorts", [1, 3])
def test_unrelated_targets_rarely_get_a_finding_in_any_layer(cohorts):
    frames = [tumours(10 + k, 60, 700) for k in range(cohorts)]
    study = study_of(*frames)
    prepared, found = CohortSet(study.cohorts, study.settings.answer), []
    for gene in frames[0].columns[6::2][:300]:  # these follow nothing
        evidence = prepared.scan(GeneTarget(gene))[1]
        near = evidence.is_neighbour
        found.append([(evidence.is_finding & family).any() for family in (near, ~near)])
    assert (np.mean(found, axis=0) <= 0.07).all()


def test_a_target_that_is_noise_in_the_smaller_cohort_is_not_confirmed():
    answer = study_of(tumours(1, 400), shuffled(tumours(2, 50))).find("BRCA1")
    assert not answer.genes["confirmed"].any()
    assert answer.cohorts["isolated"].tolist() == [True, False]
    assert set(PARTNERS + NEIGHBOURS) <= set(answer.layers.unconfirmed)


def test_genes_that_were_filled_in_on_one_block_of_samples_are_no_partners():
    frame = tumours(6, 120, 1500, effect=0)
    is_filled = np.arange(1500) % 10 == 0
    frame.loc[frame.index[:100], is_filled] = 8 + (frame.loc[frame.index[:100], is_filled] - 8) / 30
    targets = frame.columns[is_filled][:20]
    study = study_of(frame, mixed_model={"ranks": False})
    prepared = CohortSet(study.cohorts, study.settings.answer)
    evidences = [prepared.scan(GeneTarget(gene))[1] for gene in targets]
    plain = scan_features(frame.to_numpy()[:, 1:], frame.to_numpy()[:, 0], ranks=False)
    assert np.sum(plain.q_values <= 0.05) > 5
    assert sum(found.is_finding.any() for found in evidences) <= 3
    assert not any(
        (inclusion_probabilities(found, DEFAULTS.answer).probabilities > 0.5).any()
        for found in evidences[:5]
    )


def paired(seed, order=None):
    """Each of the first 150 genes has a partner among the next 150."""
    frame = tumours(seed, 60, 300, effect=0)
    signs = np.random.default_rng(0).choice([-1, 1], 150)
    frame.iloc[:, 150:] += 1.2 * signs * (frame.iloc[:, :150].to_numpy() - 8)
    return frame if order is None else frame.set_axis(frame.columns[order], axis=1)


def test_a_cohort_with_mixed_up_genes_disagrees():
    mixed = paired(3, np.random.default_rng(0).permutation(300))
    answer = study_of(paired(1), paired(2), mixed).find("BRCA1")
    assert answer.cohorts["disagrees"].tolist() == [False, False, True]
    assert answer.cohorts["agreement"].tolist() == pytest.approx([1, 1, 0.5], abs=0.13)
    assert "few partners found in c" in " ".join(str(answer).split())


def test_a_small_panel_says_so_and_leads_with_the_broad_layer():
    frame = tumours(7, 80, 13, effect=0)
    frame["DTL"] += 2.8 * (frame["BRCA1"] - 8)
    answer = study_of(frame).find("BRCA1")
    lines = str(answer).splitlines()
    assert (answer.layers.leads_with_broad, answer.layers.broad[0]) == (True, "DTL")
    assert next(line for line in lines if line.startswith(("Broad:", "Partners:")))[0] == "B"
    assert "too small for the mixed model" in " ".join(lines)


def test_split_by_scans_each_series_alone_and_the_small_ones_together():
    sizes = {"GSE1": 60, "GSE2": 40, "GSE3": 12, "GSE4": 12}
    series = {name: tumours(k, size) + 3 * k for k, (name, size) in enumerate(sizes.items())}
    frame = pd.concat(series.values())
    sheet = pd.DataFrame({"Series": np.repeat(list(sizes), list(sizes.values()))}, frame.index)
    answer = Study({"all": frame}, {"all": sheet}, split_by="Series", gene_sets=[]).find("BRCA1")
    assert dict(answer.cohorts[["cohort", "samples"]].to_numpy()) == {
        "GSE1": 60,
        "GSE2": 40,
        "other series": 24,
    }
    alone = study_of(series["GSE2"]).find("BRCA1").genes["z"]
    evidence = answer.evidence.set_index(["cohort", "gene"])
    np.testing.assert_allclose(evidence.loc["GSE2", "z"][alone.index], alone, atol=1e-6)
    assert abs(evidence.loc["other series", "correlation"].median()) < 0.1  # each has its own mean
    assert set(answer.genes.query("confirmed").index) == {*PARTNERS, *NEIGHBOURS}
    with pytest.raises(ValueError, match="Correct split_by"):
        Study({"all": frame}, {"all": sheet}, split_by="study")


@pytest.mark.parametrize("genes", [12, 40])
def test_among_many_small_panels_only_the_shared_samples_are_dropped(genes):
    frames = [tumours(k, 20, genes).set_axis([f"P{n}" for n in range(20)]) for k in range(12)]
    frames[-1].iloc[:2] = frames[4].iloc[5:7].to_numpy()
    dropped = {
        cohort.name: cohort.departures for cohort in study_of(*frames).cohorts if cohort.departures
    }
    assert list(dropped) == ["l"]
    assert [text.partition(": their")[0] for text in dropped["l"]] == [
        "Left out P0: it is in e too, as P5",
        "Left out P1: it is in e too, as P6",
    ]


def test_the_target_has_neighbours_even_if_the_first_cohort_spells_it_as_a_mouse_would():
    answer = study_of(tumours(1).rename(columns=str.capitalize), tumours(2)).find("BRCA1")
    assert set(map(str.upper, answer.layers.neighbours)) == set(NEIGHBOURS)


def test_series_of_three_samples_are_scanned_together():
    frame = tumours(1, 60, effect=0)
    sheet = pd.Series(np.arange(60) // 3, frame.index, name="series")
    answer = Study({"a": frame}, {"a": sheet}, split_by="series", gene_sets=[]).find("BRCA1")
    assert answer.cohorts[["samples", "tested_genes"]].to_numpy().tolist() == [[60, 399]]
