"""Real GEO files, against their documented shapes and against other readers."""

import gzip

import GEOparse
import numpy as np
import pandas as pd
import pytest

from prodselect.geo.errors import RecordError
from prodselect.geo.files import is_geo_file, read_geo_annotation, read_geo_file

# file: platform asked for, probe sets, samples, CEL files, samples skipped
TABLES = {
    "GSE55235_series_matrix.txt.gz": ("GPL96", 22283, 30, 30, 0),
    "GSE14520-GPL571_series_matrix.trimmed.txt.gz": ("GPL571", 1002, 43, 43, 445),
    "GSE99709_series_matrix.txt.gz": (None, 0, 12, 0, 12),
    "GSE51280_series_matrix.txt.gz": (None, 123, 24, 0, 0),
    "GSE19161_series_matrix.txt.gz": (None, 658, 61, 61, 0),
    "GSE51280_family.soft.gz": (None, 123, 24, 0, 0),
    "GSE1299_family.soft.gz": ("GPL96", 14, 6, 0, 16),
    "GSE3791_family.soft.gz": ("GPL96", 120, 3, 3, 9),
    "GSE14618_family.soft.gz": ("GPL96", 20, 42, 42, 50),
    "GSE14613_family.soft.gz": ("GPL96", 20, 42, 42, 0),
    "GSE2018_family.soft.gz": ("GPL96", 1000, 34, 34, 0),
    "GSE5091_family.soft.gz": (None, 10, 12, 0, 0),
    "GSM11805.txt.gz": ("GPL96", 22283, 1, 1, 0),
    "GSM2795971.txt": (None, 0, 1, 0, 1),
    "GDS507.soft.gz": ("GPL97", 22645, 17, 0, 0),
    "GDS820.soft.gz": ("GPL96", 14, 6, 0, 0),
}
ANNOTATIONS = {
    "GPL96.rebuilt.annot.gz": 22283,
    "GPL97.trimmed.annot.gz": 2068,
    "GPL96_family.cut.soft.gz": 319,
}
OTHERS = {
    "GSE100494_filelist.txt": "neither a series matrix nor SOFT",
    "esummary_gds_GSE674.xml": "neither a series matrix nor SOFT",
    "listing_GSE185553_matrix.html": "a web page",
}


@pytest.fixture
def geo(shared_data):
    return shared_data / "geo"


def test_every_file_is_recognised_or_not(geo):
    verdicts = {path.name: is_geo_file(path) for path in geo.iterdir()}
    assert verdicts == dict.fromkeys(TABLES | ANNOTATIONS, True) | dict.fromkeys(OTHERS, False)


@pytest.mark.parametrize("name", TABLES)
def test_shapes(geo, name):
    platform, probes, samples, cels, skipped = TABLES[name]
    table = read_geo_file(geo / name, platform)
    assert (len(table.metadata), len(table.cel_files), len(table.skipped)) == (
        samples,
        cels,
        skipped,
    )
    assert all(isinstance(cell, str) for cell in table.metadata.to_numpy().ravel())
    assert all(column == column.lower() for column in table.metadata)
    assert table.metadata.equals(read_geo_file(geo / name, platform, values=False).metadata)
    if probes:
        assert table.values.shape == (probes, samples)
        assert set(table.values.dtypes) == {np.dtype(float)}
    else:
        assert table.values is None


@pytest.mark.parametrize("name", ANNOTATIONS)
def test_annotation_shapes(geo, name):
    annotation = read_geo_annotation(geo / name)
    assert list(annotation) == ["probe_set", "gene", "entrez", "title"]
    assert len(annotation) == ANNOTATIONS[name]
    with pytest.raises(RecordError, match="holds no samples"):
        read_geo_file(geo / name)


@pytest.mark.parametrize(
    ("name", "platform", "reason"),
    [
        *((name, None, reason) for name, reason in OTHERS.items()),
        ("GSE19161_series_matrix.txt.gz", "GPL96", "no samples on GPL96"),
        ("GDS507.soft.gz", "GPL96", "only on GPL97"),
        ("GSE3791_family.soft.gz", None, "mixes the platforms GPL339, GPL340, GPL96, GPL97"),
    ],
)
def test_refusals(geo, name, platform, reason):
    with pytest.raises(RecordError, match=f"{name}.*{reason}"):
        read_geo_file(geo / name, platform)


def test_matrix_values_equal_pandas(geo):
    path = geo / "GSE55235_series_matrix.txt.gz"
    expected = pd.read_csv(path, sep="\t", comment="!", index_col=0)
    pd.testing.assert_frame_equal(
        read_geo_file(path).values, expected, rtol=1e-15, atol=0, check_names=False
    )


def test_soft_values_equal_geoparse_on_its_own(geo):
    path = geo / "GSE2018_family.soft.gz"
    expected = GEOparse.get_GEO(filepath=str(path), silent=True).pivot_samples("VALUE")
    pd.testing.assert_frame_equal(
        read_geo_file(path).values, expected, check_like=True, check_names=False
    )


def test_both_formats_of_a_series_agree(geo):
    matrix = read_geo_file(geo / "GSE51280_series_matrix.txt.gz")
    soft = read_geo_file(geo / "GSE51280_family.soft.gz")
    pd.testing.assert_frame_equal(matrix.values, soft.values, check_like=True)
    pd.testing.assert_frame_equal(matrix.metadata, soft.metadata, check_like=True)
    assert matrix.values.isna().sum().sum() == 29


def test_dataset_subsets_become_fields(geo):
    row = read_geo_file(geo / "GDS820.soft.gz").metadata.loc["GSM21244"]
    assert list(row[["cell line", "disease state", "source_name", "series_id"]]) == [
        "HCC 1954",
        "cancer",
        "HCC1954 Breast Cancer cell line",
        "GSE1299",
    ]


def test_gpl96_annotation(geo):
    annotation = read_geo_annotation(geo / "GPL96.rebuilt.annot.gz").set_index("probe_set")
    assert set(annotation.index[annotation["entrez"] == "672"]) == {"204531_s_at", "211851_x_at"}
    text = gzip.decompress((geo / "GPL96.rebuilt.annot.gz").read_bytes()).decode()
    rows = [line.split("\t") for line in text.split("\n") if "\t" in line][1:]
    assert list(annotation["gene"]) == [row[2].strip().replace("///", " /// ") for row in rows]


def test_symbols_turned_into_dates_are_left_alone(geo):
    genes = read_geo_annotation(geo / "GSE2018_family.soft.gz")["gene"]
    assert genes.str.fullmatch(r"\d+-Sep").any()


def test_one_of_several_platform_tables(geo):
    assert len(read_geo_annotation(geo / "GSE1299_family.soft.gz", "GPL96")) == 14
    with pytest.raises(RecordError, match="Set platform"):
        read_geo_annotation(geo / "GSE1299_family.soft.gz")
