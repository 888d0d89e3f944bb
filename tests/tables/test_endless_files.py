"""Small files that stand for gigabytes are refused before they are read in full."""

import gzip
import struct
from pathlib import Path

import pytest

from prodselect import Study
from prodselect.cli.main import main
from prodselect.core.errors import InputError
from prodselect.genes.gmt import read_gmt
from prodselect.geo.files import read_geo_file
from prodselect.sources.r_values import parse_r_file
from prodselect.tables.annotation import read_annotation_table
from prodselect.tables.expression import read_expression
from prodselect.tables.sheet import read_sample_sheet

pytestmark = pytest.mark.usefixtures("in_tmp_path")
DEEP = "[" * 20_000 + "]" * 20_000
ALIASES = "[&a0 [x, x], " + ", ".join(f"&a{n + 1} [*a{n}, *a{n}]" for n in range(60)) + "]"
MERGES = "[&a0 {x: 1}, " + ", ".join(f"&a{n + 1} {{<<: [*a{n}, *a{n}]}}" for n in range(60)) + "]"


def endless(start, line):
    """`start`, and then about 2 GB of `line`."""
    block = gzip.compress(line * ((1 << 22) // len(line)))
    Path("endless.gz").write_bytes(gzip.compress(start) + block * 500)
    return Path("endless.gz")


@pytest.mark.parametrize(
    ("read", "start", "line"),
    [
        (read_expression, b"", b"\n"),
        (read_expression, b"gene,a,b\n" + b"G,1.5,2\n" * 200, b",,\r\n"),
        (read_sample_sheet, b"sample\tsite\na\tx\n", b"# no\n"),
        (read_annotation_table, b"ID\tSymbol\n1_at\tTP53\n", b" " * 100_000 + b"\n"),
        (read_gmt, b"", b"\n"),
        (read_gmt, b"SET\tna", b"\tTP53"),
        (read_geo_file, b"^SAMPLE = GSM1\n!sample_table_begin\n", b"\n"),
        (read_geo_file, b"!Series_title\tA\n!series_matrix_table_begin\nID_REF\tGSM1\n", b"\n"),
    ],
    ids=range(8),
)
def test_endless_text_is_refused(read, start, line):
    with pytest.raises(InputError, match=r"endless\.gz.*(blank|characters in a line)"):
        read(endless(start, line))


def test_an_r_file_of_endless_nesting_is_refused():
    start = b"X\n" + struct.pack(">3i", 2, 0x40000, 0x20300)
    Path("deep.rds").write_bytes(start + struct.pack(">2i", 19, 1) * 30_000)
    with pytest.raises(InputError, match=r"deep\.rds nests"):
        parse_r_file(Path("deep.rds"))


@pytest.mark.parametrize("text", [DEEP, ALIASES, MERGES], ids=["deep", "aliases", "merges"])
@pytest.mark.parametrize("way", ["file", "config", "set"])
def test_endless_yaml_is_refused(text, way, capsys, monkeypatch):
    monkeypatch.setattr("os.execv", lambda *_: pytest.fail("Snakemake was started"))
    Path("study.yaml").write_text(f"geo: {{offline: true}}\ntargets: {text}")
    words, origin = {
        "file": (["run", "--configfile", "study.yaml"], "study.yaml"),
        "config": (["run", "--config", f"targets={text}"], "--config targets"),
        "set": (["find", "TP53", "--set", "geo.offline=true", "--set", f"x={text}"], "argument"),
    }[way]
    assert main(words) != 0
    message = capsys.readouterr().err
    assert origin in message
    assert "which no config needs" in message


def test_a_loaded_config_that_holds_itself_is_refused():
    targets = []
    targets += [targets, targets]
    with pytest.raises(InputError, match="which no config needs"):
        Study(targets=targets, geo={"offline": True})
