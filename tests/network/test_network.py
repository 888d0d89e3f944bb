from dataclasses import replace

import numpy as np
import pytest
from support.analyses import cohort_of, view_of
from support.made_up_results import DEFAULTS, settings
from support.runs import planted_cohort
from support.tumours import study_of, tumours

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.design import Design
from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.comparison.problems import prepared_for, whole_problem
from prodselect.core.errors import InputError
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.network.fitting import fit_network
from prodselect.network.shards import split_targets
from prodselect.pipeline.answer import find_answer
from prodselect.targets.gene import GeneTarget


def method(name):
    return methods_of(settings(methods=[name]).selection)[0]


def prepared(*cohorts):
    return CohortSet(cohorts, replace(DEFAULTS.answer, gene_sets=()))


def network_of(targets, *cohorts, name="mixed_model"):
    return fit_network(targets, prepared(*cohorts), cohorts[0], method(name))


TARGETS = ["BRCA1", "G1", "G2", "G9", "G7"]
with_and_without_groups = pytest.mark.parametrize("groups", [None, np.arange(60) // 2])


def awkward_cohort(groups):
    frame = planted_cohort(60, 150)
    frame.loc["FLAT"] = 1.0
    frame.loc["G1_copy"] = frame.loc["G1"] + 0.3 * frame.loc["G9"]
    design = Design(np.arange(60.0)[:, None] ** 2, groups=groups)
    return cohort_of(frame, design=design, gaps={"G2": ["S3", "S4"]})


@pytest.mark.parametrize("name", ["mixed_model", "licm", "rgz_mcp", "factor_adjusted"])
@with_and_without_groups
def test_a_target_gets_the_coefficients_of_its_own_run(name, groups):
    cohort, chosen = awkward_cohort(groups), method(name)
    network = network_of([*TARGETS, "FLAT"], cohort, name=name)
    assert network.edges
    assert "FLAT" not in {edge.target for edge in network.edges}
    for target in TARGETS:
        view = view_of(cohort, target)
        fit = chosen.fit(whole_problem(view, prepared_for(view, preparations_of([chosen]))))
        found = {
            e.gene: e.coefficient for e in network.edges if e.target == target and e.coefficient
        }
        expected = dict(zip(np.array(view.candidates)[fit.genes], fit.coefficients, strict=True))
        assert found == pytest.approx(expected, rel=0.02 if name == "mixed_model" else 1e-9)


@with_and_without_groups
def test_a_target_gets_the_tests_of_its_own_answer(groups):
    network = network_of(TARGETS, awkward_cohort(groups))
    for target in TARGETS:
        genes = find_answer(GeneTarget(target), prepared(awkward_cohort(groups))).genes
        passing = genes.query("q_value <= 0.05 or probability > 0.5")
        edges = {edge.gene: edge for edge in network.edges if edge.target == target}
        assert set(edges) == set(passing.index)
        for row in passing.itertuples():
            edge = edges[row.Index]
            assert (edge.z, edge.q_value) == pytest.approx((row.z, row.q_value), rel=1e-6)
            assert edge.probability == pytest.approx(row.probability, abs=0.1)


@pytest.mark.parametrize("name", ["mixed_model", "lasso"])
def test_edges_are_pooled_as_the_answer_is(name):
    study = study_of(tumours(1).drop(columns="DTL"), tumours(2), tumours(3))
    genes, network = study.find("BRCA1").genes, network_of(["BRCA1"], *study.cohorts, name=name)
    edges = {edge.gene: edge for edge in network.edges}
    assert {"NBR1", "PGAP1"} <= edges.keys()
    assert ("DTL" in edges) == (list(network.further) == ["DTL"]) == (name == "mixed_model")
    for row in genes.loc[list(edges)].itertuples():
        edge = edges[row.Index]
        assert (edge.confirmed, edge.is_neighbour) == (row.confirmed, row.place == "neighbour")
        pooled = row.combined_z, row.combined_q_value
        assert (edge.combined_z, edge.combined_q_value) == pytest.approx(pooled, rel=1e-9, abs=0)


def test_in_noise_about_one_target_in_twenty_has_an_edge():
    frame = planted_cohort(50, 300)[1:]
    network = network_of(list(frame.index), cohort_of(frame))
    assert len({edge.target for edge in network.edges}) <= 0.08 * len(frame)


@pytest.mark.parametrize("samples", [10, 2000, 10**6])
def test_shards_hold_each_target_once(samples):
    frame = planted_cohort(5, 500)
    shards = split_targets(None, cohort_of(frame).index, samples)
    assert [gene for shard in shards for gene in shard] == list(frame.index)
    assert all(shards)
    assert (len(shards) > 1) == (samples > 10)
    quicker = split_targets(None, cohort_of(frame).index, samples, skips_sampler=True)
    assert (len(quicker) < len(shards)) == (samples == 2000)


def test_all_unknown_targets_are_named_at_once():
    index = GeneIndex({"BRCA1": GeneEntry("", [])}, {})
    with pytest.raises(InputError, match=r"NOPE1.*NOPE2 in network\.targets"):
        split_targets(["NOPE1", "BRCA1", "NOPE2"], index, 50)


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
    network = network_of(["BRCA1"], cohort_of(here), cohort_of(there, "b"))
    (edge,) = (edge for edge in network.edges if edge.gene == "G2")
    assert edge.q_value > 0.05
    assert edge.replicates == {"b": not is_shuffled}
