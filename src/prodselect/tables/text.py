"""Bytes to text, whichever editor saved them. Imports nothing heavy: configs pass through here."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError

MAX_LINE_LENGTH = 64 << 20
SNIFF_BYTES = 4096

# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
# Western words have an accent here and there; other scripts make unbroken runs of high bytes.
_OTHER_SCRIPT = re.compile("[^\x00-\x7f\udca0]{3}")


def decode_text(
    content: bytes, name: str, encoding: str | None = None, *, setting: str = ""
) -> tuple[str, list[Decision]]:
    """Decode `content`, with "\\n" line ends and no byte-order mark.

    `setting` is the config key, if there is one, through which the user can give `encoding`.
    """
    decisions: list[Decision] = []
    stream, start = io.BytesIO(content), content[:SNIFF_BYTES]
    return "".join(decode_lines(stream, start, name, encoding, setting, decisions)), decisions


def decode_lines(
    stream: BinaryIO,
    start: bytes,
    name: str,
    encoding: str | None,
    setting: str,
    decisions: list[Decision],
) -> Iterator[str]:
    """Yield the lines of `stream`, whose first bytes are `start`; guesses go to `decisions`."""
    remedy = "Save it as UTF-8" + (f", or set {setting} (such as cp1251 or gbk)" if setting else "")
    chosen = encoding or _detect_encoding(start, name)
    lenient = encoding is None and chosen == "utf-8"
    guessed = False
    with io.TextIOWrapper(stream, chosen, "surrogateescape" if lenient else "strict") as text:
        try:
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_LENGTH), ""), 1):
                if len(line) == MAX_LINE_LENGTH:
                    raise InputError(
                        f"{name}, line {number} is longer than {MAX_LINE_LENGTH:,} characters, "
                        "the limit. Check that it is the file you meant."
                    )
                if lenient and not line.isascii() and _STRAY_BYTES.search(line):
                    western = _as_western(line)
                    if western is None:
                        raise InputError(
                            f"{name}, line {number} is in an encoding that is neither UTF-8 nor "
                            f"the Western Windows code page. {remedy}."
                        )
                    if not guessed:
                        reason = f"line {number} is not UTF-8"
                        decisions.append(Decision(name, "read as cp1252", reason, setting))
                    line, guessed = western, True
                yield line.removeprefix("\ufeff")
        except UnicodeError as error:
            raise InputError(f"{name} is not in the encoding {chosen}. {remedy}.") from error


def _detect_encoding(start: bytes, name: str) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) <= len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > max(2, len(start) / 50):
        raise InputError(
            f"{name} holds binary data, not text. Check that it is the file you meant, and export "
            "it as text from the program that wrote it."
        )
    return "utf-8"


def _as_western(line: str) -> str | None:
    if any(_STRAY_BYTES.search(run) for run in _OTHER_SCRIPT.findall(line)):
        return None
    try:
        return _STRAY_BYTES.sub(
            lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"), line
        )
    except UnicodeDecodeError:
        return None
