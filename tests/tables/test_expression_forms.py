"""Every way of saving one table gives that table back, to the last bit."""

import bz2
import csv
import datetime
import gzip
import io
import lzma
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prodselect.tables import matrix
from prodselect.tables.expression import read_expression

HERE = Path(__file__).parent
CLEAN = pd.DataFrame(
    [
        [7.25, 8.1, 1234.5678],
        [0.30000000000001, np.nan, -2.5e-07],
        [11.0, 9.875, 6.02],
        [5.55, 4.125, 3.3],
    ],
    pd.Index(["BRCA1", "SEPT2", "MARCH6", "TP53"], dtype=str, name="feature"),
    pd.Index(["Zoé", "007", "T-3"], dtype=str, name="sample"),
)


def grid(frame=CLEAN, decimal=".", missing=""):
    def text(value):
        return missing if np.isnan(value) else repr(float(value)).replace(".", decimal)

    return [["ID", *frame.columns], *([name, *map(text, row)] for name, row in frame.iterrows())]


def saved(rows, delimiter="\t", encoding="utf-8", end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("my table", content)
        archive.writestr("__MACOSX/._my table", b"\0")
    return packed.getvalue()


def workbook(corner=(1, 1), notes=False):
    book = openpyxl.Workbook()
    if notes:
        book.active["A1"] = "Read me"
    sheet = book.create_sheet("values")
    dates = {"SEPT2": datetime.date(2021, 9, 2), "MARCH6": datetime.date(2021, 3, 6)}
    rows = [[None, *CLEAN.columns]]
    for name, row in CLEAN.iterrows():
        rows.append([dates.get(name, name), *("#N/A" if np.isnan(x) else x for x in row)])
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.cell(corner[0] + down, corner[1] + across, cell)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def transposed(rows):
    return [list(row) for row in zip(*rows, strict=True)]


EDITS = {
    "dates": lambda rows: [
        [{"SEPT2": "2-Sep", "MARCH6": "Mar-06"}.get(row[0], row[0]), *row[1:]] for row in rows
    ],
    "cel": lambda rows: [[rows[0][0], *(f"{name}.CEL.gz" for name in rows[0][1:])], *rows[1:]],
    "copied row": lambda rows: [*rows, rows[1]],
    "description": lambda rows: [
        [row[0], 'a gene, 5\' end; "putative"' if at else "Description", *row[1:]]
        for at, row in enumerate(rows)
    ],
    "transposed": transposed,
    "spaces": lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows],
    "no corner": lambda rows: [rows[0][1:], *rows[1:]],
    "trailing delimiter": lambda rows: [[*row, ""] for row in rows],
    "empty rows": lambda rows: [[], *rows[:2], [""] * 4, *rows[2:], ["  "]],
    "title": lambda rows: [["Table 1, expression; log2"], [], *rows],
    "comments": lambda rows: [["# exported, by hand"], *rows, ["# end"]],
}
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]
FORMS = {
    **{name: saved(edit(grid())) for name, edit in EDITS.items()},
    **{f"packed by {pack.__module__}": pack(saved(grid())) for pack in PACKINGS},
    **{
        encoding: saved(grid(), encoding=encoding, end="\r\n")
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    **{
        f"missing as {word}": saved(grid(missing=word))
        for word in ["NA", "NaN", "n/a", "NULL", "#N/A", "-", ".", "None", "-Inf"]
    },
    "old Mac": saved(grid(), end="\r"),
    "R write.table": saved(EDITS["no corner"](grid(missing="NA")), " ", quoting=csv.QUOTE_ALL),
    "R row numbers": saved([[str(at or ""), *row] for at, row in enumerate(grid())], ","),
    "R through Excel": saved([[*grid()[0][1:], ""], *grid()[1:]]),
    "semicolons": saved(grid(decimal=","), ";"),
    "declared delimiter": b"sep=|\n" + saved(grid(), "|"),
    "quoted decimal commas": saved(grid(decimal=","), ","),
    "thousands": saved(grid(decimal=","), ";").replace(b"1234,", b"1.234,"),
    "GCT": b"#1.2\n4\t3\n" + saved(EDITS["description"](grid())).replace(b"ID", b"Name"),
    "GEO's lines above": saved([["!Sample_geo_accession", *"abc"], ["!Count", *"111"], *grid()]),
    "header as a comment": b"#" + saved(grid()),
    "groups above": saved([["", "ill", "ill", "well"], *grid()]),
    "units below": saved([grid()[0], ["", "log2", "log2", "log2"], *grid()[1:]]),
    "total": saved([*grid(), ["Total", "1", "2", "3"]]),
    "ids last": saved([[*row[1:], row[0]] for row in grid()]),
    "xlsx": workbook(),
    "xlsx away from A1": workbook(corner=(4, 3), notes=True),
    "xlsx zipped": zipped(workbook()),
    "xls": (HERE / "clean.xls").read_bytes(),
    "parquet": CLEAN.to_parquet(),
    "parquet, unnamed index": CLEAN.rename_axis(None).to_parquet(),
    "parquet, no index": CLEAN.reset_index().to_parquet(index=False),
    "parquet, transposed": CLEAN.T.to_parquet(),
    "parquet of text": pd.DataFrame(grid()[1:], columns=grid()[0]).to_parquet(),
    "parquet, gzip": gzip.compress(CLEAN.to_parquet()),
}


def read(content):
    with tempfile.TemporaryDirectory(prefix="mes données ") as folder:
        path = Path(folder) / "table"
        path.write_bytes(content)
        return read_expression(path)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(form):
    pd.testing.assert_frame_equal(read(FORMS[form]).values, CLEAN, check_exact=True)


@settings(max_examples=300)
@given(
    edits=st.sets(st.sampled_from(list(EDITS))),
    marks=st.sampled_from([("\t", "."), ("\t", ","), (",", "."), (";", ","), (";", ".")]),
    missing=st.sampled_from(["", "NA", "nan"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    pack=st.sampled_from(PACKINGS),
)
def test_forms_combine(edits, marks, missing, encoding, end, quoting, pack):
    if "transposed" in edits:
        edits -= {"description"}
    rows = grid(decimal=marks[1], missing=missing)
    for name, edit in EDITS.items():
        if name in edits:
            rows = edit(rows)
    table = read(pack(saved(rows, marks[0], encoding, end, quoting)))
    pd.testing.assert_frame_equal(table.values, CLEAN, check_exact=True)


@pytest.mark.parametrize("decimal", ".,")
def test_values_round_as_python_does_across_chunks(decimal, monkeypatch):
    monkeypatch.setattr(matrix, "_CHUNK_LENGTH", 1000)
    random = np.random.default_rng(0)
    values = random.normal(size=(500, 6)) * 10.0 ** random.integers(-300, 300, (500, 6))
    values[random.random(values.shape) < 0.01] = np.nan
    frame = pd.DataFrame(values, [f"{n}_at" for n in range(500)], list("abcdef"))
    np.testing.assert_array_equal(read(saved(grid(frame, decimal, "NA"))).values, values)


def test_single_precision_parquet_gives_the_numbers_of_its_text():
    frame = CLEAN.round(2)
    np.testing.assert_array_equal(read(frame.astype("float32").to_parquet()).values, frame)


def test_the_example_agrees_with_pandas():
    path = HERE.parents[1] / "resources/example/GSE7390.tsv.gz"
    expected = pd.read_csv(path, sep="\t", index_col=0)
    values = read_expression(path).values
    assert list(values.index) == list(expected.index)
    assert list(values.columns) == list(expected.columns)
    np.testing.assert_array_equal(values, expected)
