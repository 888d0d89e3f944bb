import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata
from support.chips import SyntheticChip

from prodselect.arrays import rma as rma_module
from prodselect.arrays.background import correct_background
from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout
from prodselect.arrays.quantiles import to_target
from prodselect.arrays.rma import RmaBatch, rma
from prodselect.core.errors import InputError


def probes(chip, **options):
    return chip.intensities(**options)[chip.pm.ravel()]


@given(st.lists(st.integers(0, 9), min_size=1, max_size=40))
def test_ties_take_the_target_at_their_middle_rank(values):
    target, ranks = np.arange(len(values)) ** 2.0, rankdata(values) - 1
    middle = (target[np.floor(ranks).astype(int)] + target[np.ceil(ranks).astype(int)]) / 2
    assert_array_equal(to_target(np.array(values), target), middle)


def test_missing_values_stay_missing_and_the_target_is_interpolated():
    target = np.array([1.0, 2, 4, 8, 16, 32])
    assert_allclose(to_target(np.array([9, np.nan, 3, 5]), target), [32, np.nan, 1, 6])
    assert_allclose(to_target(np.array([np.nan, 3]), target), [np.nan, 6])
    assert np.isnan(to_target(np.full(2, np.nan), target)).all()


def test_frma_recovers_expression(chip, layout, vectors):
    expression = np.random.default_rng(1).permutation(chip.typical_expression)
    result = frma(probes(chip, expression=expression), layout, vectors)
    assert np.median(np.abs(result.expression - expression)) < 0.1


def test_background_correction_would_not_change_frma(chip, layout, vectors):
    pm = probes(chip)
    corrected = frma(correct_background(pm), layout, vectors)
    assert_array_equal(frma(pm, layout, vectors).expression, corrected.expression)


def test_gnuse_rises_with_noise(chip, layout, vectors):
    good, poor = (frma(probes(chip, noise=noise), layout, vectors).gnuse for noise in (0.1, 0.6))
    assert 0.7 < good.median < 1.3
    assert 2 < poor.median < poor.q95 < poor.q99


def test_a_lone_probe_has_a_value_but_no_standard_error(tmp_path):
    chip = SyntheticChip(20, probes=1)
    layout = load_layout(chip.write_cdf(tmp_path / "a"), tmp_path)
    vectors = load_frozen_vectors(chip.write_vectors(tmp_path / "b"), layout, tmp_path)
    result = frma(probes(chip), layout, vectors)
    assert_allclose(result.expression, np.log2(to_target(probes(chip), vectors.target)))
    assert np.isnan([*result.standard_error, result.gnuse.median]).all()


def test_mismatched_arguments_never_reach_compiled_code(chip, layout, vectors):
    with pytest.raises(ValueError, match="1,200 finite values"):
        frma(probes(chip)[1:], layout, vectors)
    with pytest.raises(ValueError, match="1,200 finite values"):
        rma([probes(chip) * np.nan], layout)
    with pytest.raises(ValueError, match="loaded for this layout"):
        frma(probes(chip), dataclasses.replace(layout, digest="other"), vectors)


@pytest.mark.parametrize("count", [1, 4, 40])
def test_rma_in_blocks_equals_its_definition_on_the_whole_matrix(chip, layout, monkeypatch, count):
    arrays = [probes(chip, seed=seed, noise=0.3) for seed in range(count)]
    corrected = [correct_background(pm) for pm in arrays]
    target = np.sort(corrected).mean(axis=0)
    normalized = np.log2([to_target(values, target) for values in corrected]).T
    expected = []
    for residuals in np.split(normalized, layout.offsets[1:-1]):
        rows, columns, previous = 0, 0, 0
        for _ in range(10):
            rows += (medians := np.median(residuals, axis=1))
            residuals -= medians[:, None]
            columns += (medians := np.median(residuals, axis=0))
            residuals -= medians
            total = np.abs(residuals).sum()
            if abs(total - previous) <= 0.01 * total:
                break
            previous = total
        expected.append(columns + np.median(rows))

    monkeypatch.setattr(rma_module, "_RANKS_IN_MEMORY", 250)
    assert_allclose(rma(iter(arrays), layout), expected, rtol=0, atol=1e-9)


def test_a_refused_array_leaves_the_batch_as_it_was(chip, layout, tmp_path):
    arrays = [probes(chip, seed=seed) for seed in range(2)]
    with RmaBatch(layout, tmp_path) as batch:
        with pytest.raises(InputError, match="no usable array"):
            batch.expression()
        batch.add(arrays[0])
        with pytest.raises(InputError, match="too uniform"):
            batch.add(np.zeros_like(arrays[0]))
        batch.add(arrays[1])
        assert_array_equal(batch.expression(), rma(arrays, layout))
    assert not list(tmp_path.iterdir())
