"""Files that R and anndata wrote must give what a table of their values gives."""

import gzip
import shutil
import struct

import h5py
import numpy as np
import pytest
from support.forms import COUNTS, assert_same, fields, said, saved
from support.runs import ROOT

from prodselect import Study, load_genes
from prodselect.cli.main import main
from prodselect.core.errors import InputError

pytestmark = pytest.mark.usefixtures("in_tmp_path")
FILES = ROOT / "tests/data/containers"
LOGGED = (np.log2(COUNTS[:40] + 1) + 0.123).round(2)
BARE = [
    *("matrix.rds", "matrix_as_text.rds", "sparse.rds", "frame.rds", "network.RData"),
    *("characters.rds", "frame_of_characters.rds"),
]
WITH_FIELDS = [
    *("frame_on_its_side.rds", "dge_list.rds", "workspace.RData", "experiment.rds", "deseq.rds"),
    *("layers.h5ad", "raw.h5ad"),
]


@pytest.mark.parametrize("name", BARE + WITH_FIELDS)
def test_the_counts_are_found_under_their_genes_symbols(name):
    assert_same(load_genes(FILES / name), load_genes(saved(COUNTS[:40])))


@pytest.mark.parametrize("name", [*WITH_FIELDS, "expression_set.rds"])
def test_the_samples_keep_their_fields(name):
    found = fields(FILES / name)
    assert list(found["arm"]) == ["a", "b"] * 30
    assert list(found["age"].fillna("")) == ["", *map(str, range(41, 100))]


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("expression_set.rds", {}),
        ("experiment.rds", {"assay": "logged"}),
        ("workspace.RData", {"object": "logged"}),
        ("layers.h5ad", {"assay": "X"}),
    ],
)
def test_the_config_overrules_the_choice_of_values(name, format):
    assert_same(load_genes(FILES / name, format=format), load_genes(saved(LOGGED)), atol=0.011)


def test_a_lone_matrix_leaves_nothing_to_choose():
    found = load_genes(FILES / "matrix.rds", format={"object": "dds", "assay": "counts"})
    assert found.shape == (60, 40)


def test_the_choice_is_recorded_with_the_setting_that_overrules_it():
    text = said(load_genes(FILES / "experiment.rds"))
    assert "under reads, and not those under logged" in text
    assert "format.assay" in text


def test_a_container_is_known_by_its_contents_and_serves_a_study_and_the_commands(capsys):
    shutil.copy(FILES / "deseq.rds", "download")
    study = Study({"mine": "download"}, gene_sets=[], covariates=["arm"])
    assert "RAD51" in study.find("BRCA1").layers.partners
    assert main(["find", "age", "--field", "age", str(FILES / "layers.h5ad")]) == 0
    assert "59 samples" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "format", "cause", "remedy"),
    [
        ("cells.rds", {}, "single cells.*format.bulk to true", {"bulk": True}),
        (
            "experiment.rds",
            {"assay": "x"},
            "format.assay to one of logged, reads",
            {"assay": "reads"},
        ),
        (
            "workspace.RData",
            {"object": "x"},
            "format.object to one of .*counts",
            {"object": "counts"},
        ),
    ],
)
def test_following_the_remedy_succeeds(name, format, cause, remedy):
    with pytest.raises(InputError, match=cause):
        load_genes(FILES / name, format=format)
    assert load_genes(FILES / name, format=remedy).shape == (60, 40)


@pytest.mark.parametrize(
    ("name", "cause"), [("nameless.rds", "no names for the rows"), ("words.rds", "holds no matrix")]
)
def test_an_object_without_named_values_is_refused(name, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load_genes(FILES / name)


def changed_h5ad():
    return h5py.File(shutil.copy(FILES / "layers.h5ad", "changed.h5ad"), "r+")


def test_single_cells_are_known_by_their_barcodes():
    barcodes = [
        "".join(bases) + "-1" for bases in np.random.default_rng(0).choice([*"ACGT"], (60, 16))
    ]
    with changed_h5ad() as file:
        file["obs/barcode"], file["obs"].attrs["_index"] = barcodes, "barcode"
    with pytest.raises(InputError, match="single cells: they have barcodes"):
        load_genes("changed.h5ad")


@pytest.mark.parametrize(("samples", "cause"), [(200_000, "limit"), (15_000, "than it stores")])
def test_a_huge_matrix_is_refused_before_it_is_read(samples, cause):
    with changed_h5ad() as file:
        del file["X"]
        file.create_dataset("X", (samples, 60_000), "f4", chunks=True)
    with pytest.raises(InputError, match=rf"changed\.h5ad.*{cause}"):
        load_genes("changed.h5ad")


def test_an_r_file_that_claims_more_values_than_it_has_is_refused():
    start = b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300)
    with gzip.open("claims.rds", "wb") as file:
        file.write(start + struct.pack(">2i", 14, 2**31 - 1) + bytes(800))
    with pytest.raises(InputError, match=r"claims\.rds"):
        load_genes("claims.rds")


@pytest.mark.parametrize("limit", ["MAX_R_BYTES", "MAX_R_STRINGS"])
def test_an_r_file_beyond_a_limit_is_refused(limit, monkeypatch):
    monkeypatch.setattr(f"prodselect.sources.r_values.{limit}", 50)
    with pytest.raises(InputError, match=r"matrix\.rds.*limit"):
        load_genes(FILES / "matrix.rds")


@pytest.mark.parametrize("name", ["experiment.rds", "matrix_as_text.rds", "layers.h5ad"])
@pytest.mark.parametrize("share", [0.001, 0.3, 0.9])
def test_a_file_that_is_cut_short_is_refused(name, share, tmp_path):
    whole = (FILES / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=name):
        load_genes(name)


def test_bioconductors_own_files(shared_data):
    folder = shared_data / "containers"
    assert fields(folder / "GSE8842_eset.rda")["vital_status"].nunique() == 2
    assert load_genes(folder / "GSE8842_eset.rda", "A2M").shape == (83, 6535)
    assert load_genes(folder / "SummarizedExperiment_OSLO2.rds", "ERBB2").shape == (102, 356)
    with_promise = load_genes(
        folder / "sample.ExpressionSet.rda",
        annotation="none",
        scale="log2",
        normalization={"quantile": False},
    )
    assert with_promise.shape == (26, 433)  # without its 67 controls
    assert with_promise.loc["A", "31307_at"] == pytest.approx(36.9832)


def test_an_older_layout_of_anndata(shared_data):
    path = shared_data / "containers/anndata_0.7.8.h5ad"
    with pytest.raises(InputError, match=r"cohort\.min_count to 0"):
        load_genes(path)
    assert load_genes(path, cohort={"min_count": 0}).shape == (30, 20)


def test_a_sessions_models_plots_and_functions_are_passed_over():
    session = FILES / "session.RData"
    assert_same(load_genes(session), load_genes(saved(COUNTS[:40])))
    found = fields(session)
    assert list(found["rank"]) == [str(rank) for rank in range(60, 0, -1)]
    assert found["code"].iloc[0] == "100000"
