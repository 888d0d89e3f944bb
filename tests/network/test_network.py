from dataclasses import replace

import numpy as np
import pytest
from prodselect.analysis.replication_cohort import ReplicationCohort
from support.analyses import gene_matrix, plain_design
from support.made_up_results import settings
from support.runs import planted_cohort, rules_run, run, table

from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.comparison.problems import preparing, whole_problem
from prodselect.comparison.resampling import whole_cohort
from prodselect.core.errors import InputError
from prodselect.genes.catalog import human_genes
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.network.fitting import fit_network
from prodselect.network.shards import split_targets
from prodselect.targets.target import TargetCohort


def index_of(frame, **gaps):
    return GeneIndex({g: GeneEntry("", [g], gaps=gaps.get(g, [])) for g in frame.index}, {})


def method(name):
    return methods_of(settings(methods=[name]).selection)[0]


def own_run(name, target, matrix, index, design):
    own, chosen = TargetCohort.of(target, matrix, index, design), method(name)
    whole = whole_cohort(len(own.matrix.samples))
    prepared = preparing(own.matrix.values, preparations_of([chosen]))(whole)
    problem = replace(whole_problem(own.matrix.values, own.row, own.design), prepared=prepared)
    return chosen.fit(problem), np.delete(own.matrix.genes, own.row)


@pytest.mark.parametrize("name", ["mixed_model", "licm", "rgz_mcp", "factor_adjusted"])
@pytest.mark.parametrize("groups", [None, np.arange(60) // 2])
def test_a_target_gets_the_values_of_its_own_run(name, groups):
    frame = planted_cohort(60, 150)
    frame.loc["FLAT"] = 1.0
    frame.loc["G1_copy"] = frame.loc["G1"] + 0.3 * frame.loc["G9"]
    matrix, index = gene_matrix(frame), index_of(frame, G2=["S3", "S4"])
    design = replace(plain_design(60, groups=groups), covariates=np.arange(60.0)[:, None] ** 2)
    targets = ["BRCA1", "G1", "G2", "G9", "G7"]
    network = fit_network([*targets, "FLAT"], matrix, index, design, method(name), 0.05)
    assert network.edges
    assert "FLAT" not in {edge.target for edge in network.edges}
    for target in targets:
        fit, genes = own_run(name, target, matrix, index, design)
        edges = {edge.gene: edge for edge in network.edges if edge.target == target}
        coefficients = {gene: edge.coefficient for gene, edge in edges.items() if edge.coefficient}
        expected = dict(zip(genes[fit.genes], fit.coefficients, strict=True))
        assert coefficients == pytest.approx(expected, rel=0.02 if fit.odds else 1e-9)
        if odds := fit.odds:
            passing = np.flatnonzero((odds.scan.q_values <= 0.05) | (odds.probabilities > 0.5))
            assert set(edges) == set(genes[passing])
            for at in passing:
                edge = edges[genes[at]]
                scanned = odds.scan.z_scores[at], odds.scan.q_values[at]
                assert (edge.z, edge.q_value) == pytest.approx(scanned, rel=1e-6)
                assert edge.probability == pytest.approx(odds.probabilities[at], abs=0.1)


def test_in_noise_about_one_target_in_twenty_has_an_edge():
    frame = planted_cohort(50, 300)[1:]
    inputs = gene_matrix(frame), index_of(frame), plain_design(50), method("mixed_model"), 0.05
    network = fit_network(list(frame.index), *inputs)
    assert len({edge.target for edge in network.edges}) <= 0.08 * len(frame)


@pytest.mark.parametrize("samples", [10, 2000, 10**6])
def test_shards_hold_each_target_once(samples):
    frame = planted_cohort(5, 500)
    shards = split_targets(None, index_of(frame), samples)
    assert [gene for shard in shards for gene in shard] == list(frame.index)
    assert all(shards)
    assert (len(shards) > 1) == (samples > 10)


def test_the_workflow_writes_the_network_and_redoes_only_a_missing_shard(tmp_path):
    planted_cohort(1000, 210).to_csv(tmp_path / "here.csv")
    planted_cohort(60, 210, seed=1).drop("G2").to_csv(tmp_path / "there.csv")
    config = {
        "datasets": [{"name": "a", "table": "here.csv"}],
        "replication": [{"name": "b", "table": "there.csv"}],
        "network": {"targets": "all"},
    }
    assert "b can test" in run(tmp_path, config, "network")
    edges = table(tmp_path, "network/edges")
    assert list(edges)[:6] == ["target", "gene", "coefficient", "z", "q_value", "probability"]
    own = edges.query("target == 'BRCA1'").set_index("gene")["replicates"]
    assert (own["G1"], np.isnan(own["G2"])) == (True, True)
    (shares,) = table(tmp_path, "network/replication").itertuples()
    assert shares.share == pytest.approx(edges["replicates"].dropna().mean())
    assert "://" not in (tmp_path / "out/network/network.html").read_text()
    assert not (tmp_path / "out/BRCA1").exists()

    kept, lost = sorted(tmp_path.glob("out/work/*/network/edges-*.json"))
    written = kept.stat().st_mtime_ns
    for path in lost, tmp_path / "out/network/edges.tsv":
        path.unlink()
    assert "fit_network" in rules_run(run(tmp_path, config, "network", "--verbose"))
    assert kept.stat().st_mtime_ns == written
    assert table(tmp_path, "network/edges").equals(edges)


def test_all_unknown_targets_are_named_at_once():
    index = GeneIndex({"BRCA1": GeneEntry("", [])}, {})
    with pytest.raises(InputError, match=r"NOPE1.*NOPE2 in network\.targets"):
        split_targets(["NOPE1", "BRCA1", "NOPE2"], index, 50)


def test_the_page_knows_only_aliases_of_one_gene():
    names = human_genes().other_names()
    assert "HER2" in names["ERBB2"]
    assert "P53" in names["TP53"]
    assert len(every := [name for own in names.values() for name in own]) == len(set(every))


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_an_edge_that_holds_only_given_another_is_tested_given_it(is_shuffled):
    rng = np.random.default_rng(0)

    def cohort(seed):
        frame = planted_cohort(80, 150, seed)
        frame.loc["BRCA1"] = rng.normal(size=80)
        frame.loc["G1"] = frame.loc["BRCA1"] + 0.4 * frame.loc["G2"] + 0.05 * rng.normal(size=80)
        return frame  # G2 is independent of BRCA1, until G1 is known

    here, there = cohort(0), cohort(1)
    if is_shuffled:
        there.loc["G2"] = rng.permutation(there.loc["G2"])
    other = ReplicationCohort("b", gene_matrix(there), plain_design(80), {g: g for g in here.index})
    inputs = gene_matrix(here), index_of(here), plain_design(80), method("mixed_model"), 0.05
    (edge,) = (e for e in fit_network(["BRCA1"], *inputs, [other]).edges if e.gene == "G2")
    assert edge.q_value > 0.05
    assert edge.replicates == {"b": not is_shuffled}


def test_asking_for_a_network_without_its_key_gives_the_remedy(tmp_path):
    planted_cohort().to_csv(tmp_path / "here.csv")
    config = {"datasets": [{"name": "a", "table": "here.csv"}]}
    assert "Add the line `network: {}`" in run(tmp_path, config, "network", succeeds=False)
