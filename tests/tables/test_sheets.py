"""Sample sheets, and matching their ids with the data's."""

import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prodselect.config.table_format import TableFormat
from prodselect.core.errors import InputError
from prodselect.tables.names import SampleMatch, clean_sample_name, match_patients, match_samples
from prodselect.tables.sheet import read_sample_sheet

CLEAN = {
    "007": {"tissue": "sein opéré", "size": "1.5", "er": "+"},
    "T-2": {"tissue": "none", "size": "", "er": "-"},
}
TYPED = pd.DataFrame.from_dict(CLEAN, orient="index").assign(size=[1.5, None]).rename_axis("Sample")


def excel(frame):
    content = io.BytesIO()
    frame.to_excel(content, startrow=2)
    return content.getvalue()


FORMS = {
    "tsv": "sample\ttissue\tsize\ter\n007\tsein opéré\t1.5\t+\nT-2\tnone\t\t-\n",
    "windows": (
        "Sample ;TISSUE;Size;ER\r\n007.CEL.gz;sein opéré;1,5;+\r\nT-2;none;NA;-\r\n;;;\r\n"
    ).encode("cp1252"),
    "title": "Study,A\n\ntissue,Sample ID,size,er\nsein opéré,007,1.5,+\nnone,T-2,n/a,-\n".encode(
        "utf-16"
    ),
    "R row names": 'tissue size er\n"007" "sein opéré" 1.5 "+"\n"T-2" "none" NA "-"\n',
    "R row numbers": "sample,tissue,size,er\n1,007,sein opéré,1.5,+\n2,T-2,none,NA,-\n",
    "line break": 'sample,tissue,size,er\n007,"sein\nopéré",1.5,+\nT-2,none,,-\nT-2,none,,-\n',
    "excel": excel(TYPED),
    "parquet": TYPED.to_parquet(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **format):
        path = tmp_path / "sheet"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sample_sheet(path, TableFormat.from_mapping(format, "sample_sheet_format"))

    return read


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_sheet(read, form):
    assert read(FORMS[form]).table.to_dict("index") == CLEAN


def test_other_shapes(read):
    assert list(read("sample\nPatient 1\nPatient 2\n").table.index) == ["Patient 1", "Patient 2"]
    assert read("sample,a,b\ns,1\nt,2,3\n").table["b"].to_dict() == {"s": "", "t": "3"}
    turned = read("sample,s,t\nsite,x,y\n", samples_in="columns")
    assert turned.table.to_dict() == {"site": {"s": "x", "t": "y"}}
    guessed = read("code,kind\ns,array\nt,slide\n")
    assert list(guessed.table.index) == ["s", "t"]
    assert [each.setting for each in guessed.decisions] == ["sample_sheet_format.id_column"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sample,site\na,x\na.CEL,y\n", "'a' differently in line 2 and line 3"),
        ("sample,site\na,x\n,y\n", "line 3 has no sample id"),
        ("sample,site\na,x\nb,y,z\nc,x\n", "line 3 has 3 cells"),
        ("site,code\nx,a\nx,b\n", "sample_sheet_format.id_column"),
        ("sample\tcells\na\t1,234\n", "sample_sheet_format.decimal"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("name", "clean"),
    [(" a.CEL.gz ", "a"), (r"C:\scans\a.1.cel", "a.1"), ("12/03", "12/03"), ("excel", "excel")],
)
def test_clean_sample_name(name, clean):
    assert clean_sample_name(name) == clean


def test_matching_undoes_what_programs_do_to_names():
    pairs = {"X123": "123", "a.b": "a-b", "GSM1_x.CEL.gz": "gsm1", "T1": "t1", "7": "007"}
    match = match_samples([*pairs, "GSM12"], ["other", *pairs.values()])
    assert match == SampleMatch(pairs, ["GSM12"], ["other"])


def test_matching_never_picks_between_two():
    match = match_samples(["a.b", "GSM1_x", "GSM1_y", "t"], ["a-b", "a b", "GSM1", "t", "T"])
    assert match.mapping == {"t": "t"}


NAMES = st.lists(st.text("aAX01.-", min_size=1, max_size=3), unique=True)


@given(NAMES, NAMES)
def test_matching_is_one_to_one_and_keeps_equal_names(data, sheet):
    match = match_samples(data, sheet)
    assert sorted([*match.mapping, *match.unmatched_data]) == sorted(data)
    assert sorted([*match.mapping.values(), *match.unmatched_sheet]) == sorted(sheet)
    assert all(match.mapping[name] == name for name in set(data) & set(sheet))


@pytest.mark.parametrize(
    "path",
    [
        *("/data/bam/S1.sorted.bam", "salmon/S1/quant.sf", "S1Aligned.sortedByCoord.out.bam"),
        *("X.data.bam.S1.bam", "S1_counts", "S1_S4_L001.hisat2.bam", r"C:\runs\S1.genes.results"),
    ],
)
def test_a_name_inside_a_path_is_matched_from_either_side(path):
    assert match_samples([path], ["S1", "S11", "1x"]).mapping == {path: "S1"}
    assert match_samples(["S1", "S11"], [path]).mapping == {"S1": path}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("P1_CD4+", "P1_CD4-"),
        ("CD4+CD8-", "CD4-CD8+"),
        ("a/P1_CD4+.bam", "P1_CD4-"),
        ("S1_T", "S1"),
        ("S1.2.bam", "2"),
        ("TCGA-A1-0001-01A", "TCGA-A1-0001-11A"),
    ],
)
def test_different_samples_are_never_joined(ours, theirs):
    assert not match_samples([ours], [theirs]).mapping


def test_a_patients_row_serves_each_of_their_samples():
    names = ["TCGA.A1.0001.01A", "TCGA.A1.0001.11A", "TCGA.A1.00012.01A", "P1_T", "P12_T"]
    rows = ["TCGA-A1-0001", "P1"]
    assert match_patients(names, rows, False) == dict.fromkeys(names[:2], rows[0])
    assert list(match_patients(names, rows, True)) == [*names[:2], "P1_T"]


def test_a_repeated_heading_gets_a_number(read):
    assert read("sample,site,Site\na,x,y\n").table.loc["a"].to_dict() == {
        "site": "x",
        "site 2": "y",
    }


@pytest.mark.parametrize("row", ["TCGA-A1-0001-01", "TCGA-A1-0001-01A-11R"])
@pytest.mark.parametrize("name", ["TCGA-A1-0001", "TCGA.A1.0001.01A"])
def test_barcodes_of_different_lengths_match(name, row):
    assert match_samples([name], [row, "TCGA-A1-0002-01"]).mapping == {name: row}
