import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.geo_text import matrix_text, soft_text
from support.mirror import compress

from prodselect.geo import matrix as matrix_module
from prodselect.geo.errors import CorruptError, RecordError
from prodselect.geo.files import is_geo_file, read_geo_annotation, read_geo_file

SAMPLE = b"^SAMPLE = %b\n!sample_table_begin\nID_REF\tVALUE\n%b\n!sample_table_end\n"


@pytest.fixture
def read(tmp_path):
    def read(content, reader=read_geo_file):
        (tmp_path / "input").write_bytes(content)
        return reader(tmp_path / "input")

    return read


def matrix(header=b"", rows=b'"a_at"\t1\t2\n'):
    table = b'!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n%b!series_matrix_table_end'
    return b'!Series_title\t"t"\n' + header + table % rows


def characteristics(*rows):
    return matrix(b"".join(b'!Sample_characteristics_ch1\t"%b"\t"%b"\n' % row for row in rows))


def test_characteristics_go_by_key_not_position(read):
    metadata = read(
        characteristics(
            (b"Tissue: breast", b"time:10:30"),
            (b"time: 9", b""),
            (b"", b"breast tumour"),
            (b"TISSUE:  left", b"http://example.org"),
            (b"Title: Dr", b"type: ductal"),
            (b"series_id: 7", b"sample: s"),
        )
    ).metadata
    assert metadata.loc[:, metadata.ne("").any()].to_dict("list") == {
        "tissue": ["breast; left", ""],
        "time": ["9", "10:30"],
        "characteristics": ["", "breast tumour; http://example.org"],
        "characteristics_title": ["Dr", ""],
        "characteristics_type": ["", "ductal"],
        "characteristics_series_id": ["7", ""],
        "characteristics_sample": ["", "s"],
        "series_title": ["t", "t"],
    }


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (b"5 \xb5M", "5 µM"),
        ("5 µM".encode(), "5 µM"),
        (b"a\rb\tc", "a b c"),
        (b'2" wide, "odd"', '2" wide, "odd"'),
        (b"!keep_this = a_table_end", "!keep_this = a_table_end"),
    ],
)
def test_awkward_text_survives_in_both_formats(read, cell, text):
    soft = b"^SAMPLE = GSM1\n!Sample_characteristics_ch1 = dose: %b\n!Sample_relation = x\n" % cell
    assert read(soft).metadata.loc["GSM1", "dose"] == text
    assert read(characteristics((b"dose: " + cell, b""))).metadata.loc["GSM1", "dose"] == text


def test_only_cel_names_are_taken_and_contacts_are_dropped(read):
    table = read(
        matrix(
            b'!Sample_supplementary_file\t"ftp://h/GSM1.CHP.gz"\t"ftp://h/..%2FGSM2%2ECEL%2Egz"\n'
            b'!Sample_supplementary_file\t"ftp://h/GSM1.EXP.gz"\t"NONE"\n'
            b'!Sample_supplementary_file_1\t"ftp://h/GSM1_x.cel.gz"\t"ftp://h/GSM2_b.CEL"\n'
            b'!Sample_contact_institute\t"Breast Unit"\t"Breast Unit"\n'
        )
    )
    assert table.cel_files == {"GSM1": "GSM1_x.cel.gz", "GSM2": "GSM2.CEL.gz"}
    assert [decision.subject for decision in table.decisions] == ["GSM2"]
    assert "contact_institute" not in table.metadata


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_missing_values_and_ids_that_look_like_other_things(read, newline):
    rows = [b"007\tnull", b"NA\tNull", b'"a\tNULL', b"#b\tNA", b"c\t", b"d\t-1.2e1", b"e\tInf"]
    as_matrix = read(matrix(rows=b"\t\n".join([*rows, b""])).replace(b"\n", newline))
    as_soft = read(
        (SAMPLE % (b"GSM1", b"\n".join(rows)) + b"^SAMPLE = GSM2").replace(b"\n", newline)
    )
    for table in (as_matrix, as_soft):
        assert list(table.values.index.str.strip('"')) == ["007", "NA", "a", "#b", "c", "d", "e"]
        assert table.values["GSM1"].dropna().to_dict() == {"d": -12}
        assert table.skipped == {"GSM2": "no values were deposited"}
        assert "infinite" in str(table.decisions[0])


def test_an_empty_table_keeps_the_metadata(read):
    table = read(matrix(rows=b""))
    assert table.values is None
    assert list(table.skipped) == list(table.metadata.index) == ["GSM1", "GSM2"]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (matrix(rows=b"a\t1\tx\n"), "'x', at row 'a' of GSM2, is not a number"),
        (matrix(rows=b"a\t1\n"), "row 'a' has 1 values for 2 samples"),
        (matrix(rows=b"a\t1\t2\na\t1\t2\n"), "'a' occurs twice"),
        (matrix(b'!Sample_title\t"x"\n'), "1 cells for 2 samples"),
        (matrix(b'!Sample_geo_accession\t"GSM2"\t"GSM1"\n'), "columns differ"),
        (matrix().replace(b"GSM2", b"GSM1"), "empty or repeated"),
        (matrix()[:-5], "cut short"),
        (matrix() + b"\n" + matrix(), "text follows"),
        (compress(matrix())[:-8] + bytes(8), "damaged"),
        (compress(SAMPLE % (b"GSM1", b"a\t1"))[:-8] + bytes(8), "damaged"),
        ((SAMPLE % (b"GSM1", b"a\t1"))[:-18], "table of GSM1 is cut short"),
        ((SAMPLE % (b"GSM1", b"a\t1")) * 2, "empty or repeated"),
        (b"<html>Checking your browser</html>", "a web page"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(read, content, reason):
    with pytest.raises(CorruptError, match=f"input .*{reason}"):
        read(content)


@pytest.mark.parametrize("content", [matrix(), SAMPLE % (b"GSM1", b"a\t1\nb\t2")])
def test_the_number_of_values_is_limited(read, monkeypatch, content):
    monkeypatch.setattr("prodselect.geo.table.MAX_VALUES", 1)
    with pytest.raises(CorruptError, match="more than 1 values"):
        read(content)


def test_soft_samples_are_aligned_by_id_and_fail_alone(read):
    tables = [b"a\t1\nb\t2", b"c\t5\na\t3", b"a\t1\na\t2", b"a\thigh", b"a\t1\t2", b"a\tTrue"]
    table = read(b"".join(SAMPLE % (b"GSM%d" % n, rows) for n, rows in enumerate(tables, 1)))
    assert list(table.values.index) == ["a", "b", "c"]
    np.testing.assert_array_equal(table.values, [[1, 3], [2, np.nan], [np.nan, 5]])
    assert {sample: reason.partition(": ")[2] for sample, reason in table.skipped.items()} == {
        "GSM3": "the probe id 'a' occurs twice",
        "GSM4": "'high' is not a number",
        "GSM5": "a row has more cells than the heading",
        "GSM6": "'True' is not a number",
    }


def test_series_tables_join_by_accession_title_or_another_table(read):
    tables = {
        "by patient": pd.DataFrame({"ID": ["P2", "P1"], "Grade": ["03", "NA"]}),
        "key": pd.DataFrame({"Patient": ["P1", "P2"], "GEO": ["GSM1", "GSM2"], "Title": "x"}),
        "by title": pd.DataFrame({"Name": ["b", "a"], "ER": ["1", "0"]}),
        "genes": pd.DataFrame({"Probe": ["a_at"], "Score": ["2"]}),
        "twice": pd.DataFrame({"GEO": ["GSM1", "GSM1"], "Size": ["1", "2"]}),
    }
    metadata = pd.DataFrame({"title": ["a", "b"]}, index=["GSM1", "GSM2"])
    table = read(soft_text({"geo_accession": "GSE1"}, metadata, None, tables).encode())
    fields = table.metadata[["title", "table_title", "patient", "grade", "er"]]
    assert fields.to_numpy().tolist() == [["a", "x", "P1", "NA", "0"], ["b", "x", "P2", "03", "1"]]
    assert not {"score", "size"} & set(table.metadata)
    assert [decision.choice for decision in table.decisions].count("left out") == 2
    assert list(table.series_tables) == list(tables)


def test_annotation_cells_stay_text(read):
    content = (
        b"^PLATFORM = GPL1\n!platform_table_begin\nID\tSymbol\tENTREZ_GENE_ID\n"
        b'1\tNA\t7\n2\t"B///C\t8///9\n3\n4\t2-Sep\t\n!platform_table_end\n'
    )
    assert read(content, read_geo_annotation).to_numpy().tolist() == [
        ["1", "NA", "7", ""],
        ["2", '"B /// C', "8 /// 9", ""],
        ["3", "", "", ""],
        ["4", "2-Sep", "", ""],
    ]


def test_other_files_are_not_geo_files(read, tmp_path):
    assert read(b"\xef\xbb\xbf" + matrix(), is_geo_file)
    assert read(b"\xef\xbb\xbf" + matrix()).metadata["series_title"].iloc[0] == "t"
    assert not read(b"ID_REF\tGSM1\na\t1\n", is_geo_file)
    assert not is_geo_file(tmp_path)
    assert not is_geo_file(tmp_path / "absent")


@settings(max_examples=40)
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    st.integers(80, 400),
)
def test_any_double_is_read_exactly_wherever_blocks_end(tmp_path_factory, rows, block):
    values = pd.DataFrame(rows, columns=["GSM1", "GSM2"]).rename(index=str)
    path = tmp_path_factory.getbasetemp() / "doubles"
    path.write_text(matrix_text({}, pd.DataFrame(index=values.columns), values))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matrix_module, "_BLOCK", block)
        found = read_geo_file(path).values
    pd.testing.assert_frame_equal(found, values, check_exact=True, check_names=False)


@pytest.mark.parametrize(("form", "rounds"), [("matrix", 600), ("gzip", 200), ("soft", 250)])
def test_fuzzed_files_are_read_or_refused(read, form, rounds):
    series = {"geo_accession": "GSE1", "title": "t"}
    metadata = pd.DataFrame({"platform_id": "GPL1", "age": "50"}, index=["GSM1", "GSM2"])
    values = pd.DataFrame(np.arange(12).reshape(6, 2) / 7, list("abcdef"), metadata.index)
    clinical = {"clinical": pd.DataFrame({"ID": metadata.index, "ER": "1"})}
    text = matrix_text(series, metadata, values)
    text = soft_text(series, metadata, values, clinical) if form == "soft" else text
    whole = compress(text) if form == "gzip" else text.encode()
    generator, refused = random.Random(1), 0
    for _ in range(rounds):
        content = bytearray(whole)
        cut = generator.random() < 0.2
        if cut:
            del content[generator.randrange(len(content) - 1) :]
        for _ in range(0 if cut else generator.randint(1, 3)):
            at = generator.randrange(len(content))
            byte = generator.choice([*b'\t\n\r"!^=\0', generator.randrange(256)])
            content[at : at + generator.randint(0, 4)] = [byte] * generator.randint(0, 2)
        try:
            table = read(content)
        except RecordError:
            refused += 1
            continue
        assert form == "soft" or not cut  # SOFT has no end marker between samples
        assert table.values is None or set(table.values) <= set(table.metadata.index)
        if form == "gzip":
            np.testing.assert_array_equal(table.values, values)
    assert refused > rounds / 5
