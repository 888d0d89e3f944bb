import numpy as np
import pandas as pd
import pytest
from support.made_up_results import settings
from support.runs import planted_cohort

from prodselect.cohort.annotation import RowGene, annotate
from prodselect.cohort.assemble import assemble_probe_sets
from prodselect.cohort.genes import collapse_to_genes
from prodselect.core.errors import InputError
from prodselect.normalization.references import References
from prodselect.normalization.store import ArrayStore
from prodselect.sources.samples import CelFile, Sample
from prodselect.storage import matrix_file
from prodselect.storage.matrix_file import MatrixFile, SpooledMatrix
from prodselect.storage.notes import Notes
from prodselect.storage.tsv import format_cell


@pytest.fixture
def assembled(datasets):
    def frame_of(samples, quantile=False):
        assembly = settings(normalization={"quantile": quantile}).cohort.assembly
        matrix, *_ = assemble_probe_sets(samples, datasets, assembly, Notes())
        return pd.DataFrame(matrix.load(), matrix.features, matrix.samples)

    return frame_of


def test_only_the_linear_dataset_is_logged_on_the_shared_rows(imported, assembled):
    linear = pd.DataFrame({"A": [0, 120, 9000, 5]}, ["x_at", "y_at", "z_at", "only_at"])
    logged = pd.DataFrame({"B": [13.1, 6.9, -1.2]}, ["Z_AT", "y_at", "x_at"])
    cohort = assembled(imported(linear) + imported(logged, "b"))
    np.testing.assert_allclose(cohort.T, [[0, np.log2(120), np.log2(9000)], [-1.2, 6.9, 13.1]])


def test_datasets_without_a_shared_row_are_refused(imported, assembled):
    values = planted_cohort(2)
    with pytest.raises(InputError, match="Dataset b shares no row"):
        assembled(imported(values) + imported(values.add_suffix("_at", axis=0), "b"))


def test_a_few_gaps_get_the_mean_and_many_drop_the_row(imported, assembled):
    values = planted_cohort(20)
    values.iloc[1, :2] = values.iloc[2, :3] = np.nan
    cohort = assembled(imported(values))
    assert "G2" not in cohort.index
    np.testing.assert_allclose(cohort.loc["G1"], values.loc["G1"].fillna(values.loc["G1"].mean()))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("highest_mean", [8, 9]), ("highest_variance", [1, 5]), ("mean", [4.5, 7])],
)
def test_collapse_rules(rule, expected):
    rows = {"a": "A", "b": "a", "c": "C", "d": "", "AFFX-e": "A"}
    values = np.array([[1, 5], [8, 9], [3, 4], [6, 6], [20, 90]], float)
    probe_sets = SpooledMatrix("probe_set", list(rows), ["S1", "S2"], values.T)
    annotation = {row: RowGene(gene, "") for row, gene in rows.items()}
    matrix, _ = collapse_to_genes(probe_sets, annotation, rule, Notes())
    np.testing.assert_array_equal(matrix.load(), [expected, [3, 4]])


def test_annotation_is_matched_to_the_rows_or_refused(tmp_path):
    path = tmp_path / "annotation.tsv"
    path.write_text("ID\tGene Symbol\tGene Title\n1_at\tA\talpha\n2_at\tA /// B\tboth\n")
    table = settings(annotation=path).cohort.annotation
    assert annotate(["1_AT", "2_at"], table, None, Notes()) == {
        "1_AT": RowGene("A", "alpha"),
        "2_at": RowGene("", "both", shared_by="A /// B"),
    }
    assert annotate(["A", "Z"], table, None, Notes()) == {
        "A": RowGene("A", "alpha"),
        "Z": RowGene("Z", ""),
    }
    with pytest.raises(InputError, match="lists only 0 of"):
        annotate(["7_at", "8_at"], table, None, Notes())


@pytest.mark.parametrize("room", [0, 10**6])
def test_a_matrix_survives_being_written_and_read_in_pieces(tmp_path, monkeypatch, room):
    monkeypatch.setattr(matrix_file, "MOST_IN_MEMORY", room)
    monkeypatch.setattr(matrix_file, "VALUES_AT_ONCE", 50)
    monkeypatch.setattr(matrix_file, "VALUES_READ", 50)
    monkeypatch.setattr(matrix_file, "ROWS_IN_A_GROUP", 4)
    values = planted_cohort(7, 23).set_axis(["a", "a.b", "a.b.c", "é", "1", "x y", "B"], axis=1)
    values.iloc[3, 3] = np.nan
    matrix = SpooledMatrix("gene", list(values.index), list(values), values.to_numpy().T)
    np.testing.assert_array_equal(list(matrix.columns(["B", "é"])), values[["B", "é"]].T)
    matrix.save(tmp_path / "m")
    np.testing.assert_array_equal(MatrixFile(tmp_path / "m").load(), values)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "m").set_index("gene"), values)
    matrix.rewrite(lambda at, vector: vector[2:] + at, list(values.index[2:]))
    np.testing.assert_array_equal(matrix.load(), values[2:] + np.arange(7))


def test_arrays_of_a_damaged_shard_count_as_not_normalized(tmp_path):
    references = References("frma", str(tmp_path), "", "", "chip", "0" * 64)
    ArrayStore(references).add(["p"], {"GSM1": {"sha256": "s", "address": "a"}}, [np.ones(1)])
    sample = Sample("GSM1", "a", array=CelFile("GSM1", "GSM1"))
    assert ArrayStore(references).locate([sample]) == []
    (shard,) = tmp_path.glob("normalized/v1/*/*.parquet")
    shard.write_bytes(shard.read_bytes()[:-9])
    assert ArrayStore(references).locate([sample]) == [sample.array]


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=A1", "'=A1"),
        (" @x", "'@x"),
        ("-2+3", "'-2+3"),
        ("-1.5", "-1.5"),
        ("+", "+"),
        ("a\tb", "a b"),
    ],
)
def test_text_stays_text_in_a_spreadsheet(value, cell):
    assert format_cell(value) == cell


def test_a_small_panel_is_not_quantile_normalized_unless_asked(imported, assembled):
    values = planted_cohort(50, 20)
    np.testing.assert_array_equal(assembled(imported(values), None), values)
    assert np.ptp(assembled(imported(values), True).sum()) < 1e-3


def test_gaps_are_filled_at_the_level_of_their_own_dataset(imported, assembled):
    low, high = planted_cohort(20), planted_cohort(20, seed=1).add_prefix("b") + 5
    high.iloc[0, 0] = np.nan
    cohort = assembled(imported(low) + imported(high, "b"))
    assert cohort.loc["BRCA1", "bS0"] == pytest.approx(high.loc["BRCA1"].mean())


def test_a_row_numbered_by_r_belongs_to_its_gene():
    table = settings().cohort.annotation
    annotation = annotate(["BRCA1", "BRCA1.1", "AC0045.2"], table, None, Notes())
    assert [row.gene for row in annotation.values()] == ["BRCA1", "BRCA1", "AC0045.2"]
