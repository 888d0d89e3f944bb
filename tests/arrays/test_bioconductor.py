"""Real files against what affy, preprocessCore and frma made of them."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support.chips import write_package

from prodselect.arrays.background import correct_background
from prodselect.arrays.cel import read_cel
from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout
from prodselect.arrays.probes import expected_chip, pm_intensities
from prodselect.arrays.quantiles import to_target
from prodselect.arrays.rma import rma
from prodselect.core.errors import InputError

CLOSE = {"rtol": 0, "atol": 1e-8}


@pytest.fixture(scope="module")
def arrays(shared_data):
    return shared_data / "arrays"


@pytest.fixture(scope="module")
def layout(arrays, tmp_path_factory):
    folder = tmp_path_factory.mktemp("layout")
    package = write_package(folder / "cdf.tar.gz", arrays / "layout/hgu133ahsentrezgcdf.rda")
    return load_layout(package, folder)


@pytest.fixture(scope="module")
def vectors(arrays, layout, tmp_path_factory):
    path = arrays / "frozen/trained_entrezg18_frmavecs.rda"
    return load_frozen_vectors(path, layout, tmp_path_factory.mktemp("vectors"))


def expected(arrays, name):
    return pd.read_csv(arrays / "expected" / name, sep="\t", index_col=0)


def probes(arrays, layout, sample):
    cel = read_cel(arrays / f"hgu133a/{sample}.CEL.gz")
    return pm_intensities(cel, layout, expected_chip(layout, "GPL96"))


def test_every_cel_file_has_the_intensities_that_affy_reads(arrays):
    table = expected(arrays, "cel_intensity_summary.tsv")
    assert len(table) == 29
    for file, row in table.iterrows():
        cel = read_cel(arrays / file)
        values = cel.intensities
        assert (cel.chip, cel.columns, cel.rows) == (row["chip"], row["cols"], row["rows"])
        assert values.sum() == pytest.approx(row["sum"], abs=1e-4)  # given to four decimals
        weighted = np.average(values, weights=np.arange(1, len(values) + 1))
        found = [values.min(), values.max(), *values[[0, 1, 999, -1]], weighted]
        assert_allclose(found, row["min":].astype(float), **CLOSE)


def test_background_and_quantiles_step_by_step(arrays, layout, vectors):
    steps = expected(arrays, "pm_steps_GSM60700.tsv.gz")
    steps = steps[~steps.index.duplicated()].loc[layout.pm_indices + 1]
    pm = probes(arrays, layout, "GSM60700")
    assert_allclose(pm, steps["raw"], rtol=0)
    assert_allclose(correct_background(pm), steps["bg_corrected"], rtol=1e-9)
    assert_allclose(to_target(pm, vectors.target), steps["frozen_quantile"], rtol=1e-10)


def test_frma_with_its_standard_errors_and_gnuse(arrays, layout, vectors):
    values = expected(arrays, "frma_8arrays_one_at_a_time.tsv.gz")
    errors = expected(arrays, "frma_se_8arrays_one_at_a_time.tsv.gz")
    gnuse = expected(arrays, "gnuse_8arrays.tsv")
    assert sorted(values.index) == layout.probe_sets
    for sample in values:
        result = frma(probes(arrays, layout, sample), layout, vectors)
        assert_allclose(result.expression, values.loc[layout.probe_sets, sample], **CLOSE)
        assert_allclose(result.standard_error, errors.loc[layout.probe_sets, sample], **CLOSE)
        assert_allclose(dataclasses.astuple(result.gnuse), gnuse.loc[sample], **CLOSE)


def test_rma(arrays, layout):
    values = expected(arrays, "rma_8arrays.tsv.gz")
    found = rma((probes(arrays, layout, sample) for sample in values), layout)
    assert_allclose(found, values.loc[layout.probe_sets], **CLOSE)


@pytest.mark.parametrize("cdf", ["text", "xda"])
@pytest.mark.parametrize("form", ["v3", "calvin"])
def test_test3_works_with_the_default_platform(arrays, tmp_path, cdf, form):
    layout = load_layout(arrays / f"formats/Test3.{cdf}.CDF", tmp_path)
    cells = expected(arrays, "test3_layout.tsv.gz").sort_index(kind="stable")
    assert np.repeat(layout.probe_sets, np.diff(layout.offsets)).tolist() == cells.index.tolist()
    assert (layout.pm_indices + 1).tolist() == cells["pm_index"].tolist()

    chip = expected_chip(layout, "GPL96")
    assert chip == "Test3"
    cels = [read_cel(arrays / f"formats/Test3-{number}-121502.{form}.CEL") for number in (1, 2)]
    found = rma([pm_intensities(cel, layout, chip) for cel in cels], layout)
    values = expected(arrays, f"test3_rma_{form}.tsv.gz")
    assert_allclose(found, values.loc[layout.probe_sets], **CLOSE)


def test_other_chips_are_refused_even_at_the_same_size(arrays, layout):
    cels = [read_cel(path) for path in (arrays / "other-chips").iterdir()]
    assert {cel.chip for cel in cels} == {"HG-U133B", "HG-U133A_tag", "HG-U133_Plus_2"}
    for cel in cels:
        with pytest.raises(InputError, match=f"from chip {cel.chip}, but HG-U133A is expected"):
            pm_intensities(cel, layout, expected_chip(layout, "GPL96"))
