"""Damaged files give an InputError that names them, or a usable result, in little memory."""

import gzip
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from support.chips import CEL_FORMATS, SyntheticChip

from prodselect.arrays.cdf import parse_cdf
from prodselect.arrays.cel import parse_cel
from prodselect.core.errors import InputError

# So small that headers are a large share of each file, and every cut can be tried.
TINY = SyntheticChip(3, probes=3)
SPLICES = [b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\xff" * 4, bytes(4), b"9999", b"e999", b"\n"]


def damaged(content, changes=1000):
    yield from (content[:length] for length in range(len(content)))
    random = np.random.default_rng(0)
    for _ in range(changes):
        changed = bytearray(content)
        for at in random.integers(len(content), size=random.integers(1, 4)):
            splice = random.bytes(1) if at % 2 else SPLICES[random.integers(len(SPLICES))]
            changed[at : at + len(splice)] = splice
        yield bytes(changed)


def survivors(parse, content):
    parse(content, "intact")  # compiles, which is not the memory in question
    results, messages = [], []
    tracemalloc.start()
    try:
        for variant in damaged(content):
            try:
                results.append(parse(variant, "fuzzed"))
            except InputError as error:
                messages.append(str(error))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 32 << 20
    assert results
    assert {message.split()[0] for message in messages} == {"fuzzed"}
    return results


@pytest.mark.parametrize(
    ("form", "pack"), [*((form, bytes) for form in CEL_FORMATS), ("text", gzip.compress)]
)
def test_cel(form, pack):
    for cel in survivors(parse_cel, pack(TINY.cel_bytes(TINY.intensities(), form))):
        assert cel.intensities.shape == (cel.columns * cel.rows,)
        assert np.all(np.isfinite(cel.intensities) & (cel.intensities >= 0))


@pytest.mark.parametrize("binary", [False, True])
def test_cdf(binary):
    for definition in survivors(parse_cdf, TINY.cdf_bytes(binary)):
        for cells in definition.probe_sets.values():
            assert np.all((cells >= 0) & (cells < definition.columns * definition.rows))


@pytest.mark.parametrize("form", CEL_FORMATS)
def test_no_cut_changes_an_intensity(form):
    content = TINY.cel_bytes(TINY.intensities(), form)
    for length in range(len(content) + 1):
        try:
            cel = parse_cel(content[:length], "cut")
        except InputError:
            continue
        assert cel.intensities.tolist() == TINY.intensities().tolist()
        assert form == "text" or length == len(content)


@pytest.mark.slow
def test_the_compiled_text_parser_stays_inside_its_arrays():
    """Run as plain Python, where an index out of bounds raises; compiled, it would go unseen."""
    script = (
        "import runpy, sys, numpy, prodselect.regression.compiled as decorators\n"
        "decorators.compiled = lambda function: function\n"
        "numpy.seterr(all='ignore')\n"
        "runpy.run_path(sys.argv[1])['parse_damaged_text']()"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    run = subprocess.run(
        [sys.executable, "-c", script, __file__], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


def parse_damaged_text():
    from prodselect.arrays import cel_text

    read_cells = cel_text._read_cells
    # NumPy's uint8 would wrap around where the compiled code widens.
    cel_text._read_cells = lambda lines, *rest: read_cells(lines.astype(np.int64), *rest)
    parsed = 0
    for variant in damaged(TINY.cel_bytes(TINY.intensities())):
        try:
            parsed += len(parse_cel(variant, "fuzzed").intensities) > 0
        except InputError:
            continue
    assert parsed
