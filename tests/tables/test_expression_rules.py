"""What the expression reader decides, what it refuses, and how each is overruled."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from prodselect.config.table_format import TableFormat
from prodselect.core.errors import InputError
from prodselect.tables import expression, matrix
from prodselect.tables.expression import read_expression


@pytest.fixture
def read(tmp_path):
    def read(content, hints=None, **format):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_expression(path, TableFormat.from_mapping(format), **(hints or {}))

    return read


def settings_of(table):
    return [decision.setting for decision in table.decisions]


def archive(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for name in names:
            file.writestr(name, "ID,a\n1_at,1\n")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("ID,a,b\n", "no rows under its header"),
        ("ID,a,b\n\n1_at,1,2\n2_at,3,oops\n3_at,5,6\n", "line 4, column 'b': 'oops'"),
        ("ID,a,b\n1_at,1.5,nq\n2_at,3.5,nq\n3_at,5.5,6.5\n", "line 2, column 'b': 'nq'"),
        ("ID\ta\tb\n1_at\t1.5\t2.5\n2_at\t3,5\t4.5\n", "line 3.*'3,5'.*format.decimal"),
        ("ID\ta\tb\n1_at\t1.5\t2.5\n2_at\t3,500\t4.5\n", "line 3.*'3,500'.*format.decimal"),
        ("ID\ta\tb\n1_at\t1,5\t2,5\n2_at\t3.500\t4,5\n", "line 3.*'3.500'.*format.decimal"),
        ("ID\ta\tb\n1_at\t1,234\t987\n2_at\t5\t6\n", "1,234 could be.*format.decimal"),
        ("ID;a;b\n1_at;1.234;987\n2_at;5;6\n", "1.234 could be.*format.decimal"),
        ("ID,a,b\n1_at,1,2\n2_at,3,4\n3_at,5", "line 4 .* has 2 cells"),
        ("ID,a,b\n1_at,1,2\n2_at,3,4,9\n3_at,5,6\n", "line 3 .* has 4 cells"),
        ("ID,a,b\n1_at,1.5,2.5,3.5\n2_at,3.5,4.5,9.5\n", "line 2 .* has 4 cells"),
        ("ID,a,a.CEL\n1_at,1,2\n2_at,3,4\n", "more than one sample called a"),
        ("ID,a,,b\n1_at,1,2,3\n2_at,3,4,5\n", "column 3 has values but no name"),
        ("1_at,1.5,2.5\n2_at,3.5,4.5\n", "has no header"),
        ("a,b\n1.5,2.5\n3.5,4.5\n", "no column of probe sets"),
        ("sample,tissue\na,breast\nb,kidney\n", "no column of numbers"),
        ("sample,1_at,2_at\na,1,2\n,3,4\n", "no sample name in line 3"),
        (",p,q,r\na,1,2,3\nb,4,5,6\n", "format.samples_in"),
        ('ID,a,b\n"1_at,1,2\n2_at,3,4\n', "line 2 opens a quotation mark"),
        ("ID,Опухоль\n1_at,1\n".encode("cp1251"), "line 1 .*format.encoding"),
        ("<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)) * 4, "binary data"),
        (gzip.compress(b"ID,a\n1_at,1\n", mtime=0)[:-6], "cut short"),
        (archive("a.csv")[:-9], "cut short"),
        (archive("a.csv")[:9] + archive("a.csv")[19:], "cut short"),
        (archive("a.csv", "b.csv"), "holds 2 files"),
        (b"PAR1\x15 and no more", "cut short"),
        (b"\xd0\xcf\x11\xe0 and no more", "cannot be read as a spreadsheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "format", "expected"),
    [
        ("ID\ta\tb\n1_at\t1,234\t987\n", {"decimal": "point"}, [1234, 987]),
        ("ID\ta\tb\n1_at\t1,234\t987\n", {"decimal": "comma"}, [1.234, 987]),
        ("ID\ta\tb\n1_at\t1.234\t987\n", {"decimal": ","}, [1234, 987]),
        ("ID\ta\tb\n1_at\t1.234\t7.100\n", {}, [1.234, 7.1]),
        ("ID\ta\tb\n1_at\t1,234\t2,345.5\n", {}, [1234, 2345.5]),
        ("ID:a:b\n1_at:1:2\n", {"delimiter": ":"}, [1, 2]),
        ("ID,Опухоль\n1_at,1\n".encode("cp1251"), {"encoding": "cp1251"}, [1]),
        ("ID,a,b,c\n1_at,-999,nq,2\n", {"missing": "-999,NQ"}, [np.nan, np.nan, 2]),
        ("ID,a,p\n1_at,1,0.05\n", {"text_columns": ["P"]}, [1]),
        ("ID,a,b\n1_at,1,2\nSource: us\n", {"skip_rows": 3}, [1, 2]),
        ("dose,0.5,1.5\n1_at,1,2\n", {"header_row": "1"}, [1, 2]),
        ("gene,1,2\n1_at,3,4\n", {}, [3, 4]),
        (",1,2\n1_at,3.5,4\n", {}, [3.5, 4]),
        ("a,b\n1_at,1,2\n", {"row_names": "true"}, [1, 2]),
        ("ID,a,b,Mean\n1_at,1,2,1.5\n", {}, [1, 2]),
        ("ID,a,b,a\n1_at,1,2,1\n", {}, [1, 2]),
    ],
)
def test_values_under_overrides(read, content, format, expected):
    np.testing.assert_array_equal(read(content, **format).values, [expected])


def test_a_late_word_is_found_on_its_own_line(read, monkeypatch):
    monkeypatch.setattr(matrix, "_CHUNK_LENGTH", 100)
    rows = "".join(f"{n}_at,1.5,2.5,\n" for n in range(300))
    with pytest.raises(InputError, match="line 302, column 'b': 'x'"):
        read(f"ID,a,b,note\n{rows}last_at,1,x,\n")
    assert list(read(f"ID,a,b,note\n{rows}last_at,1,2,odd\n").values) == ["a", "b"]


@pytest.mark.parametrize(
    ("corner", "hints", "format", "samples"),
    [
        ("", {"known_features": ["Q"]}, {}, "ab"),
        ("", {"known_features": ["A"]}, {}, "pqr"),
        ("", {"known_samples": ["A.CEL", "B"]}, {}, "ab"),
        ("Sample ID", {}, {}, "ab"),
        ("Gene", {}, {}, "pqr"),
        ("Gene", {"known_features": ["a"]}, {"samples_in": "rows"}, "ab"),
    ],
)
def test_orientation(read, corner, hints, format, samples):
    table = read(f"{corner},p,q,r\na,1,2,3\nb,4,5,6\n", hints, **format)
    assert list(table.values) == list(samples)
    assert ("format.samples_in" in settings_of(table)) == (not format)


def test_text_beside_samples_in_rows_is_metadata(read):
    table = read("Tissue;Sample;Age;BRCA1;TP53\nbreast;007;45,5;1,5;2\nNA;008;61;3;4\n")
    assert table.values.to_dict("list") == {"007": [1.5, 2], "008": [3, 4]}
    assert table.metadata.to_dict("index") == {
        "007": {"tissue": "breast", "age": "45.5"},
        "008": {"tissue": "", "age": "61"},
    }


def test_annotation_columns_are_set_aside(read):
    content = "Symbol,Probe,Entrez ID,a,a call\nDDR1,1007_s_at,780,1.5,P\nRFC2,1053_at,5982,2.5,A\n"
    table = read(content)
    assert table.values.to_dict() == {"a": {"1007_s_at": 1.5, "1053_at": 2.5}}
    assert table.metadata.shape == (1, 0)
    assert any("set aside Symbol, Entrez ID, a call" in str(each) for each in table.decisions)
    assert list(read(content, id_column="symbol").values.index) == ["DDR1", "RFC2"]


def test_counts_before_the_ids_are_a_sample(read):
    assert read("a,b,gene\n5,6,TP53\n7,8,MYC\n").values.to_dict("list") == {
        "a": [5, 7],
        "b": [6, 8],
    }


@pytest.mark.parametrize(
    ("rule", "expected"), [("highest_mean", [5, np.nan]), ("mean", [3, 2]), ("first", [1, 2])]
)
def test_repeated_rows(read, rule, expected):
    content = "gene,a,b\nMYC,1,2\nTP53,0,0\nMYC,5,\nMYC,1,2\n"
    table = read(content, repeated_rows=rule)
    np.testing.assert_array_equal(table.values, [expected, [0, 0]])
    assert "format.repeated_rows" in settings_of(table)
    with pytest.raises(InputError, match="repeats MYC"):
        read(content, repeated_rows="error")


def test_two_genes_with_one_date_stay_apart(read):
    table = read("gene,a\n1-Mar,1\n2-Sep,2\n1-Mar,3\n")
    assert table.values["a"].to_dict() == {"1-Mar": 1, "SEPT2": 2, "1-Mar (2)": 3}
    assert any("MARCH1 or MARC1" in str(each) for each in table.decisions)
    told = read("gene,entrez,a\n1-Mar,64757,1\n1-Mar,55016,3\n")
    assert told.values["a"].to_dict() == {"MARC1": 1, "MARCH1": 3}
    assert list(read("gene,a\n2-Sep,2\n", repair_dates=False).values.index) == ["2-Sep"]


def test_infinite_values(read):
    content = "ID,a,b\n1_at,1,2\n2_at,3,-Inf\n"
    assert "format.infinite" in settings_of(read(content))
    with pytest.raises(InputError, match="line 3, column 'b' is infinite"):
        read(content, infinite="error")


def test_sheets_and_row_numbers_of_a_workbook(read):
    book = openpyxl.Workbook()
    for sheet, last in [(book.active, 4), (book.create_sheet("Raw"), "oops")]:
        sheet["B3"], sheet["C3"] = "ID", "a"
        for row, value in enumerate([1, 2, last], 4):
            sheet.cell(row, 2, f"{row}_at")
            sheet.cell(row, 3, value)
    content = io.BytesIO()
    book.save(content)
    assert "format.sheet" in settings_of(read(content.getvalue()))
    for name in ["raw", 2]:
        with pytest.raises(InputError, match="row 6, column 'a': 'oops'"):
            read(content.getvalue(), sheet=name)
    with pytest.raises(InputError, match="one of Sheet, Raw"):
        read(content.getvalue(), sheet="other")


def test_a_parquet_index_of_sample_numbers(read):
    frame = pd.DataFrame({"TP53": [1.5, 2.5]}, pd.RangeIndex(1, 3, name="sample"))
    assert read(frame.to_parquet()).values.to_dict("list") == {"1": [1.5], "2": [2.5]}


def test_limits(read, monkeypatch):
    content = "ID,a,b\n" + "".join(f"{n}_at,1,2\n" for n in range(1000))
    monkeypatch.setattr(matrix, "MAX_VALUES", 2000)
    for form in [content, pd.read_csv(io.StringIO(content)).to_parquet()]:
        with pytest.raises(InputError, match="the limit is 2,000 values"):
            read(form)
    monkeypatch.setattr(expression, "MAX_EXPRESSION_BYTES", 5000)
    for form in [content, gzip.compress(content.encode())]:
        with pytest.raises(InputError, match="limit for this kind of file"):
            read(form)


@pytest.mark.parametrize(
    "settings",
    [
        {"decimals": ","},
        {"decimal": ";"},
        {"delimiter": "tabs"},
        {"header_row": 0},
        {"skip_rows": "x"},
        {"encoding": "klingon"},
        {"samples_in": "both"},
        {"repair_dates": "maybe"},
    ],
)
def test_bad_settings_name_their_key(settings):
    with pytest.raises(InputError, match=f"annotation_format.{next(iter(settings))} "):
        TableFormat.from_mapping(settings, "annotation_format")
