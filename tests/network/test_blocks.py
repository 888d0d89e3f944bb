"""A target gets the same scan in a block as on its own."""

from dataclasses import replace

import numpy as np
import pytest
from support.analyses import cohort_of
from support.made_up_results import DEFAULTS
from support.runs import planted_cohort
from support.tumours import study_of, tumours

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.pooling import q_values_at, q_values_of
from prodselect.cohort.design import Design
from prodselect.network import blocks
from prodselect.targets.gene import GeneTarget


def compare(genes, cohorts):
    """Returns the scans of the blocks."""
    targets = list(map(GeneTarget, genes))
    together = list(blocks.scan_in_blocks(targets, cohorts))
    for target, ours in zip(targets, together, strict=True):
        alone = cohorts.scan(target)[1]
        assert [scan.tests.h for scan in ours.scans] == [scan.tests.h for scan in alone.scans]
        # The robust z is corrected in single precision.
        np.testing.assert_allclose(ours.z, alone.z, rtol=1e-5, atol=1e-9)
        np.testing.assert_allclose(
            ours.adjusted_correlations, alone.adjusted_correlations, atol=1e-12
        )
        assert np.array_equal(ours.is_finding, alone.is_finding)
    return [scan for evidence in together for scan in evidence.scans]


@pytest.mark.parametrize("groups", [None, np.arange(60) // 2])
def test_with_gaps_copies_constants_and_repeated_patients(groups, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 16)
    frame, rng = planted_cohort(60, 300), np.random.default_rng(1)
    frame.iloc[20:30] += 2 * np.repeat(rng.normal(size=(10, 30)), 2, axis=1)  # of the patient
    frame.iloc[30:40, :15] = frame.iloc[30:40].mean(axis=1).to_numpy()[:, None]  # filled in
    frame.loc["FLAT"], frame.loc["COPY"] = 1.0, frame.loc["G5"]
    design = Design(np.arange(60.0)[:, None] ** 2, groups=groups, copy_correlation=0.999)
    cohort = cohort_of(frame, design=design, gaps={"G2": ["S3", "S4"], "G3": ["S3", "S4"]})
    cohorts = CohortSet([cohort], replace(DEFAULTS.answer, gene_sets=()))
    scans = compare(["FLAT", *frame.index[:45], "COPY"], cohorts)
    assert len({scan.tests.h for scan in scans}) > 2
    assert {scan.view.matrix.values.shape for scan in scans} == {
        (len(frame), 60),
        (len(frame), 58),
        (len(frame) - 1, 60),
    }
    assert any(scan.inflation.max() > 1.1 for scan in scans)
    assert any(scan.rotation.noise for scan in scans) == (groups is not None)


@pytest.mark.parametrize(
    "config", [{}, {"split_by": "site"}, {"where": {"site": "x"}}, {"adjust_for": ["DTL"]}]
)
def test_with_several_cohorts_and_a_question(config):
    frames = tumours(1), tumours(2).drop(columns="NBR1")
    sheets = {
        name: frame[[]].assign(site=np.resize(["x", "y"], len(frame)))
        for name, frame in zip("ab", frames, strict=True)
    }
    study = study_of(*frames, samples=sheets, geo={"offline": True}, **config)
    cohorts = CohortSet(study.cohorts, study.settings.answer).asked(study.settings.question)
    genes = [gene for gene in ["BRCA1", "NBR1", *frames[0].columns[-10:]] if gene != "DTL"]
    assert len(compare(genes, cohorts)) == len(cohorts.parts) * (len(genes) - 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_a_few_q_values_are_those_of_all(seed):
    rng = np.random.default_rng(seed)
    z = np.round(rng.normal(size=2000) * rng.choice([1, 4], 2000, p=[0.97, 0.03]), 2)
    z[:100], z[100], apart = np.nan, 50, rng.random(2000) < 0.1
    for places in rng.choice(2000, 40), np.flatnonzero(np.abs(z) > 3), np.array([100]):
        for family in None, apart:
            expected = q_values_of(z, family)[places]
            np.testing.assert_allclose(q_values_at(places, z, family), expected, rtol=1e-12)


def test_a_block_ends_at_its_size_and_where_a_target_sees_other_samples(monkeypatch):
    frame = planted_cohort()
    monkeypatch.setattr(blocks, "MOST_TESTS", 3 * len(frame))
    parts = [cohort_of(frame, gaps={"G5": ["S3"]})]
    made = blocks._blocks((GeneTarget(f"G{number}") for number in range(1, 9)), parts)
    assert list(map(len, made)) == [3, 2, 3]
