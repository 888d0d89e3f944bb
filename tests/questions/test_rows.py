from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.tumours import study_of, tumours

from prodselect.core.errors import InputError

A, B = tumours(1, 80, 100), tumours(2, 80, 100)
RNG = np.random.default_rng(0)
PROTEINS = pd.DataFrame(
    {name: pd.concat([A, B])["DTL"] + RNG.normal(size=160) for name in ("TP53", "ERBB2", "x")}
).round(3)
ROW = {"name": "protein", "table": "other.tsv", "row": "ERBB2"}


@pytest.fixture(autouse=True)
def _beside_the_table(in_tmp_path):
    PROTEINS.T.to_csv("other.tsv", sep="\t", index_label="gene")


@pytest.fixture(scope="module")
def study():
    sheets = {"a": PROTEINS.loc[A.index, ["ERBB2"]], "b": PROTEINS.loc[B.index, ["ERBB2"]]}
    return study_of(A, B, samples={k: sheet.add_prefix("of_") for k, sheet in sheets.items()})


def with_ids(path):
    table = PROTEINS.T.rename_axis("Hugo_Symbol")
    table.insert(0, "Entrez_Gene_Id", [7157, 2064, 1])
    table.to_csv(path, sep="\t")


FORMS = {
    "shuffled.tsv": lambda path: PROTEINS.sample(frac=1, random_state=0).T.to_csv(path, sep="\t"),
    "on its side.csv": lambda path: PROTEINS.to_csv(path, index_label="ModelID"),
    "commas.csv": lambda path: PROTEINS.T.to_csv(path, sep=";", decimal=","),
    "book.xlsx": lambda path: PROTEINS.T.to_excel(path, index_label="gene"),
    "columns.parquet": lambda path: PROTEINS.rename_axis("sample").reset_index().to_parquet(path),
    "depmap.csv": lambda path: PROTEINS.rename(columns={"ERBB2": "ERBB2 (2064)"}).to_csv(path),
    "older.tsv": lambda path: PROTEINS.T.rename({"ERBB2": "HER2"}).to_csv(path, sep="\t"),
    "cbioportal.txt": with_ids,
}


@pytest.mark.parametrize("name", FORMS)
def test_as_a_target_it_equals_the_same_values_in_a_sheet(study, name):
    FORMS[name](name)
    answer = study.find(ROW | {"table": Path(name)})
    expected = study.find({"name": "protein", "field": "of_erbb2"})
    pd.testing.assert_frame_equal(answer.genes, expected.genes)
    assert answer.warnings == []


def test_it_is_adjusted_for_and_chooses_samples_as_a_field_does(study):
    high = {"protein": "> median"}
    answer = study.find("BRCA1", adjust_for=[ROW], where=high)
    expected = study.find("BRCA1", adjust_for=["of_erbb2"], where={"of_erbb2": "> median"})
    pd.testing.assert_frame_equal(answer.genes, expected.genes)
    assert "other.tsv" in str(answer._notes.inputs)


def test_it_serves_only_the_cohorts_that_it_names_and_is_read_again_once_edited(study):
    assert study.find("BRCA1", adjust_for=[ROW]).cohorts["samples"].tolist() == [80, 80]
    PROTEINS[10:80].T.to_csv("other.tsv", sep="\t")
    answer = study.find("BRCA1", adjust_for=[ROW])
    assert answer.cohorts["samples"].tolist() == [70, 0]
    assert "other.tsv names none of its samples" in answer.warnings[0]


def test_a_row_of_words_has_levels(study):
    is_high = PROTEINS["x"] > 8
    is_high.map({True: "MUT", False: "WT"}).to_frame("TP53").T.to_csv("other.tsv", sep="\t")
    answer = study.find(ROW | {"row": "TP53", "level": "MUT"})
    assert answer.gene("DTL")["log2_difference"] > 1


def test_empty_cells_among_mutations_are_warned_of_and_np_is_missing(study):
    for cells, samples, is_warned in (
        (["WT", "R175H", "WT", "NP"], 60, False),
        (["a", "b", "", ""], 40, True),
    ):
        pd.DataFrame([cells * 40], ["TP53"], PROTEINS.index).to_csv("other.tsv", sep="\t")
        answer = study.find(ROW | {"row": "TP53", "level": cells[0]})
        assert answer.cohorts["samples"][0] == samples
        assert any("write WT or 0" in text for text in answer.warnings) == is_warned


def test_a_protein_can_be_adjusted_for_the_gene_of_its_name():
    protein = ROW | {"name": "DTL"}
    study = study_of(A, targets=[protein], adjust_for=["DTL"])
    assert study.find(protein).adjusted_for == ("DTL",)


def test_a_table_of_normal_tissue_does_not_serve_the_tumours():
    patients = pd.Index([f"TCGA-A1-{k:04}" for k in range(80)])
    PROTEINS[:80].set_axis(patients + "-11A").T.to_csv("other.tsv", sep="\t")
    with pytest.raises(InputError, match="names none of the samples"):
        study_of(A.set_axis(patients + "-01A")).find(ROW)


def test_a_table_of_patients_serves_their_samples():
    patients = [f"TCGA-A1-{k:04}" for k in range(80)]
    PROTEINS[:80].set_axis(patients).T.to_csv("other.tsv", sep="\t")
    answer = study_of(A.set_axis([f"{name}-01A" for name in patients])).find(ROW)
    assert answer.genes.index[0] == "DTL"


def test_two_cohorts_with_the_same_names_are_warned_of():
    answer = study_of(A, B.set_axis(A.index)).find(ROW)
    assert any("to a and b alike" in text for text in answer.warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"row": "ERBB3"}, "other.tsv has no row or column ERBB3.*Did you mean ERBB2"),
        ({"table": "absent.tsv"}, "absent.tsv cannot be opened"),
        ({"table": "twice.tsv"}, "twice.tsv has ERBB2 more than once, in line 3, line 6"),
        ({"table": "strangers.tsv"}, "names none of the samples of a. It has T0"),
        ({"table": "calls.maf"}, "lists mutations one by one"),
        ({"table": "repeated.tsv"}, "several columns for S1_0, which differ in line 3"),
        ({"format": {"decimal": "x"}}, "protein.format.decimal cannot be"),
    ],
)
def test_a_faulty_one_is_refused(study, change, message):
    pd.concat([PROTEINS.T] * 2).to_csv("twice.tsv", sep="\t")
    PROTEINS.set_axis([f"T{k}" for k in range(160)]).T.to_csv("strangers.tsv", sep="\t")
    PROTEINS.rename({"S1_1": "S1_0"}).T.to_csv("repeated.tsv", sep="\t")
    Path("calls.maf").write_text("Hugo_Symbol\tTumor_Sample_Barcode\nERBB2\tS1_0\nTP53\tS1_1\n")
    with pytest.raises(InputError, match=message):
        study.find(ROW | change)
