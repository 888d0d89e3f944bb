import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support.chips import CEL_FORMATS

from prodselect.arrays import cel as cel_module
from prodselect.arrays.cel import parse_cel, read_cel
from prodselect.arrays.probes import pm_intensities
from prodselect.core.errors import InputError


def text_cel(*lines):
    header = f"[CEL]\nCols={len(lines)}\nRows=1\n[INTENSITY]\nNumberCells={len(lines)}\n"
    return "\n".join([header + "CellHeader=X\tY\tMEAN", *lines, ""]).encode()


@pytest.mark.parametrize("form", CEL_FORMATS)
@pytest.mark.parametrize("name", ["a.CEL", "a.CEL.gz"])
def test_every_format_gives_back_what_was_written(chip, tmp_path, form, name):
    cel = read_cel(chip.write_cel(tmp_path / name, form=form))
    assert (cel.chip, cel.columns, cel.rows) == (chip.name, chip.columns, chip.rows)
    assert cel.intensities.dtype == np.float64
    assert_array_equal(cel.intensities, chip.intensities())


def test_a_file_gzipped_twice_is_read(chip):
    content = gzip.compress(gzip.compress(chip.cel_bytes(chip.intensities())))
    assert_array_equal(parse_cel(content, "a").intensities, chip.intensities())


@given(st.floats(0, 1e6), st.sampled_from([".0f", ".1f", ".6f", ".5e", ".3E", ".15g"]))
def test_text_numbers_are_read_as_python_reads_them(value, style):
    text = format(value if value > 1e-3 else 0, style)
    assert parse_cel(text_cel(f"0 0 {text}"), "a").intensities[0] == float(text)


def test_text_cells_go_where_their_coordinates_say():
    assert parse_cel(text_cel("1 0 7", "0 0 5"), "a").intensities.tolist() == [5, 7]


@pytest.mark.parametrize(
    "line", ["0 0 6", "2 0 6", "1 1 6", "-1 0 6", "1 0", "1 0.5", "1 0 6,5", "1 0 .", "1 0 6e", ""]
)
def test_a_bad_text_line_is_named(line):
    with pytest.raises(InputError, match=r"a\.CEL .*line 8 "):
        parse_cel(text_cel("0 0 5.00000000", line), "a.CEL")


@pytest.mark.parametrize("form", CEL_FORMATS)
@pytest.mark.parametrize("value", [np.nan, np.inf, -1])
def test_impossible_intensities_are_refused(chip, form, value):
    values = chip.intensities()
    values[17] = value
    with pytest.raises(InputError, match="finite intensity"):
        parse_cel(chip.cel_bytes(values, form), "a.CEL")


@pytest.mark.parametrize("form", CEL_FORMATS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_a_cut_file_is_refused(chip, form, pack, share):
    content = pack(chip.cel_bytes(chip.intensities(), form))
    with pytest.raises(InputError, match=r"a\.CEL is cut short"):
        parse_cel(content[: int(share * len(content))], "a.CEL")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is empty"),
        (gzip.compress(b"", mtime=0), "is empty"),
        (b"Affymetrix GeneChip Experiment Information\r\n", "not a CEL file"),
        (b"\x41\0\0\0\1\0\0\0", "not a CEL file"),
        (b"\x3b\1" + bytes(12) + b"affymetrix-expression-probeset-analysis", "not a CEL file"),
    ],
)
def test_other_files_are_refused_for_what_they_are(content, reason):
    with pytest.raises(InputError, match=reason):
        parse_cel(content, "a.CEL")


def test_expansion_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(cel_module, "CEL_LIMIT", 1 << 20)
    with pytest.raises(InputError, match="more than 1 MB"):
        parse_cel(gzip.compress(bytes(3 << 20)), "a.CEL.gz")


def test_only_the_whole_chip_name_matches(chip, layout):
    def probes(named, demanded="Toy-1"):
        cel = parse_cel(chip.cel_bytes(chip.intensities(), chip=named), "a.CEL")
        return pm_intensities(cel, layout, demanded)

    assert_array_equal(probes("TOY_1"), chip.intensities()[chip.pm.ravel()])
    assert_array_equal(probes("Other", demanded=""), probes("Toy-1"))
    for named in ("Toy-1_tag", "Toy", ""):
        with pytest.raises(InputError, match="but Toy-1 is expected"):
            probes(named)


def test_another_size_is_refused_whatever_the_name(layout):
    with pytest.raises(InputError, match="has 1 x 1 cells"):
        pm_intensities(parse_cel(text_cel("0 0 5"), "a.CEL"), layout, "")


def test_a_blank_scan_is_refused(chip, layout):
    values = chip.intensities()
    values[: 2 * len(values) // 3] = 0
    with pytest.raises(InputError, match="blank or saturated"):
        pm_intensities(parse_cel(chip.cel_bytes(values), "a.CEL"), layout, chip.name)
