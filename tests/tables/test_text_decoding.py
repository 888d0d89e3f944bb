import subprocess
import sys

import pytest

from prodselect.core.errors import InputError
from prodselect.tables.text import decode_text

TEXT = "outdir: résultats\nnote: 5 µm, Größe\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_windows_text(encoding):
    text, decisions = decode_text(TEXT.replace("\n", "\r\n").encode(encoding), "config.yaml")
    assert text == TEXT
    assert bool(decisions) == (encoding == "cp1252")


def test_one_stray_byte_does_not_spoil_the_rest():
    assert decode_text("é ".encode() + b"\xb5m", "file")[0] == "é µm"


@pytest.mark.parametrize(("word", "encoding"), [("опухоль", "cp1251"), ("乳腺癌", "gbk")])
def test_other_code_pages_are_asked_for(word, encoding):
    content = f"a\n{word}".encode(encoding)
    with pytest.raises(InputError, match="file, line 2"):
        decode_text(content, "file")
    assert decode_text(content, "file", encoding) == (f"a\n{word}", [])
    with pytest.raises(InputError, match="not in the encoding utf-8"):
        decode_text(content, "file", "utf-8")


def test_imports_stay_light():
    modules = "prodselect.tables.text, prodselect.tables.names, prodselect.config.table_format"
    code = f"import sys, {modules}, prodselect.cohort.tables; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
