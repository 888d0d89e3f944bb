"""Real files against what affy, preprocessCore and frma made of them."""

import dataclasses
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support.analyses import Analysis, reasons_of, values_of
from support.chips import write_package, write_tar
from support.mirror import Mirror

from prodselect.arrays.background import correct_background
from prodselect.arrays.cel import read_cel
from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout
from prodselect.arrays.probes import expected_chip, pm_intensities
from prodselect.arrays.quantiles import to_target
from prodselect.arrays.rma import rma
from prodselect.core.errors import InputError

pytestmark = pytest.mark.xdist_group("real arrays")  # one process, so one conversion

CLOSE = {"rtol": 0, "atol": 1e-8}


@pytest.fixture(scope="module")
def arrays(shared_data):
    return shared_data / "arrays"


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def packages(arrays, tmp_path_factory):
    layout = tmp_path_factory.mktemp("layout") / "cdf.tar.gz"
    return {
        "layout": write_package(layout, arrays / "layout/hgu133ahsentrezgcdf.rda"),
        "frozen_vectors": arrays / "frozen/trained_entrezg18_frmavecs.rda",
    }


@pytest.fixture(scope="module")
def layout(packages, cache):
    return load_layout(packages["layout"], cache)


@pytest.fixture(scope="module")
def vectors(packages, layout, cache):
    return load_frozen_vectors(packages["frozen_vectors"], layout, cache)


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


def test_a_cohort_from_geo_has_frmas_values(arrays, packages, cache, tmp_path, in_tmp_path):
    cels = {path.name.split(".")[0]: path for path in sorted(arrays.glob("hgu133a/*"))}
    cels["GSM60733"] = arrays / "other-chips/GSM60733.CEL.gz"
    genes = pd.read_csv(arrays / "layout/hgu133ahsentrezg_v18_genes.tsv.gz", sep="\t", dtype=str)
    with Mirror(tmp_path / "mirror") as mirror:
        mirror.add_series("GSE2770", pd.DataFrame({"tissue": "blood"}, list(cels)), cels=cels)
        mirror.add_annotation(
            genes.set_axis(["probe_set", "gene", "entrez", "title"], axis=1).fillna("")
        )
        config = {
            "datasets": [{"name": "blood", "geo": "GSE2770"}],
            "normalization": {
                key: mirror.add_file(path.name, path) for key, path in packages.items()
            },
            "geo": {"url": mirror.url},
            "cache": str(cache),
            "cohort": {"max_gnuse": 1.19},
            "methods": ["lasso"],
        }
        analysis = Analysis(config)
    (cohort,) = analysis.cohorts
    values = expected(arrays, "frma_8arrays_one_at_a_time.tsv.gz").drop(columns="GSM60716")
    found = values_of(cohort).rename(lambda gene: cohort.index.genes[gene].probe_sets[0])
    assert (cohort.summary.probe_sets, len(found)) == (len(values), 11_750)
    assert_allclose(found[values.columns], values.loc[found.index], **CLOSE)
    reasons = reasons_of(cohort)
    assert "HG-U133B" in reasons["GSM60733"]
    assert "GNUSE is 1.193" in reasons["GSM60716"]
    assert not reasons.str.contains("duplicate").any()
    assert analysis.comparisons["BRCA1"].n_screened == 1000
    assert "GNUSE above 1.19" in analysis.said()


def test_rma_takes_neither_a_repeated_file_nor_another_chip(arrays, packages, cache, tmp_path):
    values = expected(arrays, "rma_8arrays.tsv.gz")
    cels = [arrays / f"hgu133a/{sample}.CEL.gz" for sample in values]
    (folder := tmp_path / "cel").mkdir()
    for path in (*cels[:4], arrays / "other-chips/GSM60733.CEL.gz"):
        shutil.copy(path, folder)
    members = {path.name: path.read_bytes() for path in cels[4:]}
    tar = write_tar(tmp_path / "raw.tar", members | {"again.CEL.gz": cels[0].read_bytes()})
    config = {
        "datasets": [{"name": "folder", "cel": str(folder)}, {"name": "tar", "cel": str(tar)}],
        "normalization": {"method": "rma", "layout": str(packages["layout"])},
        "annotation": "none",
        "cache": str(cache),
    }
    (cohort,) = Analysis(config).cohorts
    found = values_of(cohort)
    assert set(values.index) - set(found.index) <= set(values.filter(like="AFFX", axis=0).index)
    assert_allclose(found[values.columns], values.loc[found.index], **CLOSE)
    assert "same file" in reasons_of(cohort)["again"]
