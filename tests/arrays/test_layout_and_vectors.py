import dataclasses
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.chips import SyntheticChip, write_package, write_tar

from prodselect.arrays.converted import convert_once
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout
from prodselect.arrays.probes import chip_decision, expected_chip
from prodselect.core.errors import InputError


def test_every_kind_of_layout_file_is_told_by_content_and_agrees(chip, layout, tmp_path):
    assert layout.probe_sets == chip.probe_sets
    assert (layout.columns, layout.rows) == (chip.columns, chip.rows)
    assert_array_equal(layout.pm_indices, chip.pm.ravel())
    rda = chip.write_layout(tmp_path / "a")
    files = [
        rda,
        write_package(tmp_path / "b.gz", rda),
        chip.write_cdf(tmp_path / "c.gz"),
        chip.write_cdf(tmp_path / "d", binary=True),
    ]
    assert {load_layout(file, tmp_path).digest for file in files} == {layout.digest}
    other = SyntheticChip(150, seed=1).write_cdf(tmp_path / "e")
    assert load_layout(other, tmp_path).digest != layout.digest


@pytest.mark.parametrize(
    ("object_name", "name"),
    [
        ("hgu133acdf", "HG-U133A"),
        ("hgu133ahsentrezgcdf", "HG-U133A"),
        ("hgu133a2hsensgcdf", "HG-U133A_2"),
        ("hgu133atagcdf", "HG-U133A_tag"),
        ("hgu133bcdf", "HG-U133B"),
        ("toy1cdf", "toy1"),
        ("probes", ""),
    ],
)
def test_the_chip_follows_from_the_object_name(tmp_path, object_name, name):
    layout = load_layout(SyntheticChip(2).write_layout(tmp_path / "a", object_name), tmp_path)
    assert expected_chip(layout, "GPL96") == name


def test_a_nameless_layout_takes_the_platforms_chip_only_at_its_size(layout):
    small = dataclasses.replace(layout, chip="")
    full = dataclasses.replace(small, columns=712, rows=712)
    assert expected_chip(full, "GPL96") == chip_decision(full, "GPL96").choice == "HG-U133A"
    assert expected_chip(small, "GPL96") == expected_chip(full, "GPL1") == ""
    assert chip_decision(full, "GPL1").choice == "any with 712 x 712 cells"


def test_files_of_the_wrong_kind_are_refused(chip, layout, tmp_path):
    cel, rda = chip.write_cel(tmp_path / "a"), chip.write_layout(tmp_path / "b")
    vectors = chip.write_vectors(tmp_path / "c")
    for path in (cel, vectors, write_package(tmp_path / "d", vectors), tmp_path / "absent"):
        with pytest.raises(InputError, match=str(path)):
            load_layout(path, tmp_path)
    for path in (cel, rda, write_package(tmp_path / "e", rda)):
        with pytest.raises(InputError, match=str(path)):
            load_frozen_vectors(path, layout, tmp_path)


def test_a_cut_rda_is_refused(chip, tmp_path):
    path = chip.write_layout(tmp_path / "a.rda")
    path.write_bytes(path.read_bytes()[:-99])
    with pytest.raises(InputError, match="cut short"):
        load_layout(path, tmp_path)


def test_a_packages_own_vectors_win_over_its_other_ones(chip, layout, vectors, tmp_path):
    content = chip.write_vectors(tmp_path / "own").read_bytes()
    other = SyntheticChip(5).write_vectors(tmp_path / "other").read_bytes()
    package = write_tar(tmp_path / "a.gz", {"p/data/other.rda": other, "p/data/p.rda": content})
    assert load_frozen_vectors(package, layout, tmp_path).digest == vectors.digest
    unclear = write_tar(tmp_path / "b.gz", {"p/data/other.rda": other, "p/data/own.rda": content})
    with pytest.raises(InputError, match=r"holds 2 \.rda files"):
        load_frozen_vectors(unclear, layout, tmp_path)


def test_vectors_are_joined_by_cell_and_by_name(chip, layout, vectors, tmp_path):
    backwards = {
        key: (values[::-1], names[::-1]) for key, (values, names) in chip.vectors().items()
    }
    path = chip.write_vectors(tmp_path / "a", **backwards)
    assert load_frozen_vectors(path, layout, tmp_path).digest == vectors.digest
    assert_allclose(vectors.probe_effects, chip.probe_effects.ravel(), atol=1e-12)


@pytest.mark.parametrize("named", [True, False])
def test_a_cell_in_two_probe_sets_keeps_both_its_effects(tmp_path, named):
    chip = SyntheticChip(["c", "a", "b"])
    chip.pm[1, 3] = chip.pm[0, 2]
    layout = load_layout(chip.write_layout(tmp_path / "a"), tmp_path)
    unnamed = {key: (chip.vectors()[key][0], None) for key in ("probesetSD", "medianSE")}
    path = chip.write_vectors(tmp_path / "b", **({} if named else unnamed))
    vectors = load_frozen_vectors(path, layout, tmp_path)
    assert_allclose(vectors.probe_effects, chip.probe_effects[[1, 2, 0]].ravel(), atol=1e-12)
    assert_array_equal(vectors.probe_set_scales, chip.vectors()["probesetSD"][0][[1, 2, 0]])


def test_unusable_vectors_are_refused(chip, layout, tmp_path):
    values, cells = chip.vectors()["normVec"]
    scales, sets = chip.vectors()["probesetSD"]
    cases = {
        "no numeric vector medianSE": {"medianSE": None},
        "by cell index": {"normVec": (values, None)},
        "probeVec of the wrong length": {"probeVec": (values[1:], None)},
        "impossible values in normVec": {"normVec": (-values, cells)},
        "lacks 1 of the layout's": {"normVec": (values, ["1e+05", *cells[1:]])},
        "such as 1000_at": {"probesetSD": (scales, ["other", *sets[1:]])},
    }
    for reason, replaced in cases.items():
        with pytest.raises(InputError, match=reason):
            load_frozen_vectors(chip.write_vectors(tmp_path / "a", **replaced), layout, tmp_path)


def test_a_source_is_converted_once_unless_it_or_the_result_changes(tmp_path):
    source, cache, calls = tmp_path / "source", tmp_path / "cache", []

    def convert(path):
        calls.append(path)
        time.sleep(0.05)  # so that the other threads arrive meanwhile
        return {"bytes": np.array(list(path.read_bytes()))}

    def load(_=None):
        return convert_once(source, "test", cache, convert)["bytes"].tolist()

    source.write_bytes(b"\1")
    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(load, range(4))), len(calls)) == ([[1]] * 4, 1)
    (stored,) = cache.glob("*.arrays")
    stored.write_bytes(stored.read_bytes().replace(b"(1,)", b"(0,)"))
    assert (load(), load(), len(calls)) == ([1], [1], 2)
    source.write_bytes(b"\2")
    assert (load(), len(calls)) == ([2], 3)
