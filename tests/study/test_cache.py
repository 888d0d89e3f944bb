"""Cohorts, and the work that their targets share, kept from one process to the next."""

import errno
import logging
import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from support.runs import planted_cohort
from support.tumours import tumours

from prodselect import Study
from prodselect.answer import agreement, cohort_set
from prodselect.regression.mixed import shared
from prodselect.study import cache, kept_work

TABLES = {"here": "here.csv", "there": "there.csv"}


@pytest.fixture(autouse=True)
def _two_tables_and_a_cache(in_tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, "kept")
    monkeypatch.setattr(agreement, "TARGETS", 10)  # each costs a scan of each cohort
    for seed, path in enumerate(TABLES.values()):
        values = planted_cohort(60, 450, seed=seed)
        values.loc["G999"] = -999  # gives a warning, and is dropped
        values.to_csv(path)


@pytest.fixture
def work(monkeypatch):
    """The names of the slow steps, as they are taken."""
    done = []
    steps = (
        (kept_work, "make_cohorts"),
        (shared, "rotate_columns"),
        (cohort_set, "measure_agreement"),
    )
    for module, name in steps:
        step = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=step, n=name: done.append(n) or f(*a))
    return done


def answer(target="BRCA1", **config):
    study = Study(TABLES, gene_sets=[], **config)
    found = study.find(target)
    tables = found.genes, found.evidence, found.cohorts
    return [study.decisions, str(found), *(table.to_csv() for table in tables)]


def entries():
    return sorted(Path("kept").glob("*/*"), key=lambda path: path.stat().st_size)


@pytest.mark.parametrize("target", ["G1", {"name": "both", "genes": ["G1", "G2"]}])
def test_a_hit_does_no_shared_work_and_changes_no_digit(target, work, monkeypatch, caplog):
    answer()
    warnings = [line for line in caplog.messages if "compiling" not in line]
    work.clear()
    caplog.clear()
    hit = answer(target)
    assert work == ["rotate_columns"] * (0 if target == "G1" else 2)
    assert [line for line in caplog.messages if "compiling" not in line] == warnings != []
    monkeypatch.setenv(cache.VARIABLE, "off")
    assert hit == answer(target)


@pytest.mark.slow
def test_new_processes_print_and_write_the_same_bytes():
    def run(folder):
        words = [sys.executable, "-m", "prodselect", "find", "BRCA1", *TABLES.values()]
        done = subprocess.run([*words, "--output", "out"], capture_output=True, check=True)
        files = {
            path.name: path.read_bytes() for path in Path("out").rename(folder).glob("*/*.tsv")
        }
        return (
            done.stdout,
            [line for line in done.stderr.splitlines() if b"compil" not in line],
            files,
        )

    miss = run("miss")
    assert all(miss)
    assert len(entries()) == 2
    assert run("hit") == miss


def test_the_bundled_gene_sets_are_kept_and_a_users_own_are_read_again(monkeypatch):
    for seed, path in enumerate(TABLES.values()):
        tumours(seed).T.to_csv(path)

    def sets(**config):
        study = Study(TABLES, **config)
        return study.decisions, study.find("BRCA1").gene_sets.to_csv()

    for name in "first", "second":
        Path("own.gmt").write_text("\t".join([name, "", *tumours(0).columns[1:20]]))
        assert name in sets(gene_sets=["own.gmt"])[1]
    miss = sets()
    monkeypatch.delattr(cohort_set.SetMatrix, "read")
    assert "GO:" in miss[1]
    assert sets() == miss


def test_warnings_reach_a_program_that_has_not_set_up_logging(monkeypatch, capsys):
    monkeypatch.setattr(logging.getLogger("prodselect"), "propagate", False)
    monkeypatch.setattr(logging.getLogger("prodselect"), "handlers", [])
    printed = [Study(TABLES, gene_sets=[]) and capsys.readouterr().err for _ in range(2)]
    assert printed[0] == printed[1] != ""


@pytest.mark.parametrize("change", ["content", "setting", "version", "answer", "time"])
def test_only_what_decides_the_work_renews_it(change, work, monkeypatch):
    answer()
    work.clear()
    path = Path("there.csv")
    text, before = path.read_text(), path.stat()
    if change == "content":  # of the same size and time
        path.write_text(text.replace("\nG7,", "\nH7,"))
    os.utime(path, ns=(0, 0 if change == "time" else before.st_mtime_ns))
    if change == "version":
        monkeypatch.setattr(kept_work, "__version__", "99")
    config = {"setting": {"collapse": "mean"}, "answer": {"mixed_model": {"ranks": False}}}
    answer(**config.get(change, {}))
    assert ("make_cohorts" in work) == (change not in ("answer", "time"))
    assert ("rotate_columns" in work) == (change != "time")


@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize("damage", ["empty", "half", "bit"])
def test_a_damaged_entry_is_made_again(which, damage, work):
    expected, path = answer(), entries()[which]
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content[: {"empty": 0, "half": len(content) // 2, "bit": None}[damage]])
    for is_mended in False, True:
        work.clear()
        assert answer() == expected
        assert bool(work) != is_mended


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_folder_costs_only_time(code, monkeypatch, caplog):
    expected, kept = answer(), entries()

    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(ZipFile, "writestr", refuse)
    monkeypatch.setattr(os, "utime", refuse)
    assert answer() == expected
    assert cache.VARIABLE not in caplog.text
    assert answer(collapse="mean")[2:] == expected[2:]
    assert caplog.text.count(cache.VARIABLE) == 1
    assert entries() == kept


def test_the_entries_used_longest_ago_make_room_and_other_files_stay(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 35_000)
    store = cache.Cache(Path("kept"))

    def put(letter, size=10_000):
        return store.store(letter * 64, size, lambda entry: entry.writestr("x", bytes(size)))

    for age, letter in enumerate("abc"):
        assert put(letter)
        os.utime(f"kept/{letter * 64}.zip", (age, age))
    for name in "mine.zip", f".{'0' * 32}.tmp", f".{'1' * 32}.tmp":
        Path("kept", name).touch()
    for name in "mine.zip", f".{'0' * 32}.tmp":
        os.utime(Path("kept", name), (0, 0))
    assert store.load("a" * 64, ZipFile.namelist) == ["x"]
    assert put("d")
    assert not put("e", 20_000)
    assert sorted(path.name[:2] for path in Path("kept").iterdir()) == [
        ".1",
        "aa",
        "cc",
        "dd",
        "mi",
    ]


@pytest.mark.parametrize(("value", "folders"), [("", ["home"]), ("off", []), ("there", ["there"])])
def test_the_user_places_it_or_turns_it_off(value, folders, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv(cache.VARIABLE, value)
    Study(TABLES, gene_sets=[])
    assert [path.parts[0] for path in Path().rglob("*.zip")] == folders


def test_data_frames_are_not_kept():
    sheet = pd.DataFrame({"age": range(60)}, planted_cohort(60, 450).columns)
    Study({"frame": planted_cohort().T}, gene_sets=[]).find("BRCA1")
    Study(TABLES, {"here": sheet}, gene_sets=[]).find("BRCA1")
    assert entries() == []


def test_a_table_that_changes_while_it_is_read_is_not_kept(monkeypatch):
    write = kept_work.make_cohorts
    monkeypatch.setattr(
        kept_work,
        "make_cohorts",
        lambda *a: planted_cohort(seed=9).to_csv("here.csv") or write(*a),
    )
    answer()
    assert entries() == []
