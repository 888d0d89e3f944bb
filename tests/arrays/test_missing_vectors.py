import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.core.errors import InputError


def with_gaps(chip, layout, folder, key, places):
    values, names = chip.vectors()[key]
    values = values.copy()
    values[places] = np.nan
    path = chip.write_vectors(folder / "vectors.rda", **{key: (values, names)})
    return load_frozen_vectors(path, layout, folder)


@pytest.mark.parametrize(
    ("key", "place"),
    [("probeVec", 27), ("probeVarWithin", 24), ("probeVarBetween", 31), ("probesetSD", 3)],
)
def test_a_missing_entry_costs_only_its_probe_set(chip, layout, vectors, tmp_path, key, place):
    pm = chip.intensities()[layout.pm_indices]
    found = frma(pm, layout, with_gaps(chip, layout, tmp_path, key, place))
    expected = frma(pm, layout, vectors)
    expected.expression[3] = np.nan
    assert_array_equal(found.expression, expected.expression)
    assert found.gnuse.median == pytest.approx(expected.gnuse.median, rel=0.01)


def test_a_missing_quantile_costs_no_probe_set(chip, layout, vectors, tmp_path):
    pm = chip.intensities()[layout.pm_indices]
    lacking = with_gaps(chip, layout, tmp_path, "normVec", 600)
    assert lacking.target_gaps == 1
    found, expected = frma(pm, layout, lacking), frma(pm, layout, vectors)
    assert_allclose(found.expression, expected.expression, atol=0.01)


@pytest.mark.parametrize(("key", "step"), [("normVec", 1), ("probeVec", 8)])
def test_vectors_that_are_mostly_missing_are_refused(chip, layout, tmp_path, key, step):
    with pytest.raises(InputError, match=r"vectors\.rda has .*missing values"):
        with_gaps(chip, layout, tmp_path, key, slice(None, None, step))
