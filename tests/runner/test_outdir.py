"""Whatever fails, is killed or is copied, no finished result is lost, and none is mixed."""

import os
import random
import shutil
import time
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pytest
from support.outdir import RELEASES, begin, running, survey, unpack
from support.runs import planted_cohort, result_files

from prodselect.core.errors import InputError
from prodselect.runner.edits import mark_written
from prodselect.runner.lock import LOCK
from prodselect.runner.outputs import BACKUP, SUPERSEDED, WORK
from prodselect.runner.stages import digest_of

OUT, EDGES = Path("out"), "network/edges.tsv"
SIGNATURES = 'Made by prodselect "prodselect" /Creator (prodselect) <dc:title>prodselect<'
PLAIN = {
    "datasets": [{"name": "a", "table": "a.csv"}],
    "replication": [{"name": "b", "table": "b.csv"}],
    "methods": ["factor_adjusted"],
}
CONFIG = PLAIN | {"network": {"targets": ["all"]}}
SMALL = {"network": {"targets": ["G1"]}}


@pytest.fixture(autouse=True)
def _tables(in_tmp_path):
    for seed, name in enumerate("ab"):
        planted_cohort(12, 5, seed).to_csv(f"{name}.csv")


def attempt(config, fails_at=None):
    """A run whose jobs write what they were made from. Return the stages that had to run."""
    done = []
    with running(config) as outdir:
        for stage in (stage for stage in outdir.stages.values() if stage.job):
            if stage.name == fails_at:
                return done
            if not all(map(Path.exists, files := files_of(stage))):
                done.append(stage.name)
                for path, marks in files.items():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.unlink(missing_ok=True)
                    path.write_text(f"{marks} {SIGNATURES} {digest_of(stage.text)}")
                mark_written(OUT, files)
        outdir.succeed()
    return done


def files_of(stage):
    files = {OUT / WORK / stage.name / "work.json": ""}
    for path, marks in stage.results:
        files[OUT / (f"{path}{marks.split()[0]}.png" if path.endswith("/") else path)] = marks
    return files


def files_in(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_new_network_leaves_the_earlier_one_among_the_superseded():
    attempt(CONFIG)
    large = (OUT / EDGES).read_bytes()
    assert attempt(CONFIG | SMALL) == ["network/edges", "network/page"]
    assert (OUT / SUPERSEDED / EDGES).read_bytes() == large != (OUT / EDGES).read_bytes()


def test_a_failed_runs_own_work_is_kept():
    attempt(CONFIG)
    smaller = CONFIG | {"cohort": {"size": 11}}
    assert "cohort/genes" in attempt(smaller | {"covariates": ["typo"]}, "cohort/design")
    assert "cohort/genes" not in attempt(smaller)


def test_a_failed_run_with_findings_keeps_them_in_place():
    attempt(CONFIG)
    attempt(CONFIG | {"targets": ["G1", "BRAC1"]}, "targets/BRAC1/answer")
    assert (OUT / "G1/associations.tsv").exists()
    assert (OUT / SUPERSEDED / "BRCA1/associations.tsv").exists()
    assert not (OUT / "BRCA1").exists()


def test_the_last_good_results_outlast_any_number_of_failures_and_go_after_a_success():
    attempt(CONFIG)
    good = result_files(Path())
    for size in (9, 10, 11):
        attempt(CONFIG | {"cohort": {"size": size}}, "report")
    assert files_in(OUT / BACKUP) == good
    attempt(CONFIG)
    assert not (OUT / BACKUP).exists()


@pytest.mark.parametrize("has_links", [True, False])
def test_a_result_that_snakemake_deletes_for_a_job_that_fails_is_backed_up(monkeypatch, has_links):
    if not has_links:
        monkeypatch.setattr("os.link", mock.Mock(side_effect=OSError))
    for config in (CONFIG, CONFIG | SMALL):
        with mock.patch("prodselect.runner.outdir.Outdir.succeed"):  # as in a module
            attempt(config)
        edges = (OUT / EDGES).read_bytes()
        with running(config):
            (OUT / EDGES).unlink()
        assert (OUT / BACKUP / EDGES).read_bytes() == edges


def test_a_success_deletes_neither_a_users_file_nor_the_backup_of_a_missing_result():
    attempt(CONFIG)
    with running(CONFIG) as outdir:
        (OUT / BACKUP / "thesis.docx").write_text("mine")
        (OUT / EDGES).unlink()
        outdir.succeed()
    assert set(files_in(OUT / BACKUP)) == {Path("thesis.docx"), Path(EDGES)}


def test_what_another_release_has_written_since_is_stale():
    attempt(CONFIG)
    (ledger := OUT / "work/v5/settings/ledger.json").parent.mkdir(parents=True)
    ledger.touch()
    os.utime(ledger, (0, 0))
    assert not survey(CONFIG).stale
    os.utime(ledger, (0, time.time() + 1))
    assert (outdir := survey(CONFIG)).stale == list(outdir.stages.values())


def test_a_run_that_wakes_up_after_another_took_over_changes_nothing():
    attempt(CONFIG)
    with running(CONFIG | SMALL) as outdir:
        (OUT / LOCK / "latest").write_text(str(10**19))
        before = files_in(OUT)
        outdir.succeed()
        assert files_in(OUT) == before


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_failed_runs_cost_none_of_a_releases_results(tmp_path, release):
    unpack(release, tmp_path)
    before = result_files(tmp_path)
    for size in (10, 11):
        attempt(CONFIG | {"cohort": {"size": size}}, "cohort/design")
    assert before.items() <= files_in(OUT / BACKUP).items()
    assert not (OUT / "work/edited").exists()


def test_the_network_goes_with_a_cohort_even_if_its_key_goes_too():
    attempt(CONFIG)
    attempt(PLAIN)
    assert not attempt(CONFIG)
    attempt(PLAIN | {"replication": []})
    assert not (OUT / "network").exists()
    assert (OUT / SUPERSEDED / EDGES).exists()


def test_what_was_built_on_an_earlier_download_is_made_again():
    attempt(CONFIG)
    survey(CONFIG).clear_dependents(OUT / WORK / "replication/b/datasets/b")
    assert {name.parts[0] for name in result_files(Path())} == {"cohort", "figures", "BRCA1"}
    assert [path.name for path in OUT.glob("BRCA1/*")] == ["screen.tsv"]
    assert "cohort/genes" not in attempt(CONFIG)
    survey(CONFIG).clear_dependents(OUT / WORK / "cohort/datasets/a")
    assert not result_files(Path())
    assert {"cohort/genes", "network/edges"} <= set(attempt(CONFIG))


def test_a_dropped_targets_work_goes_too():
    attempt(CONFIG)
    attempt(CONFIG | {"targets": ["G1"]})
    assert not files_in(OUT / WORK / "targets/BRCA1")


def test_a_dataset_that_is_named_like_a_file_is_not_taken_for_a_dropped_one():
    config = PLAIN | {"datasets": [{"name": "a.txt", "table": "a.csv"}]}
    attempt(config)
    assert "cohort/datasets/a.txt" not in attempt(config | {"seed": 2})


def test_the_simulations_and_an_analysis_leave_each_other_alone():
    for config in (CONFIG, {"roc": True}):
        assert attempt(config)
    assert not attempt(CONFIG | {"seed": 2}, "cohort/datasets/a")
    assert not attempt({"roc": True})


def test_another_reading_renews_the_simulated_tables_but_not_the_roc_curves():
    attempt({"roc": True})
    for reading in ("inferred", "written"):
        renewed = attempt({"roc": True, "reading": reading})
        assert renewed == ["simulation/picks", "simulation/report"]


def test_an_edited_table_is_kept_through_any_number_of_runs(caplog):
    attempt(CONFIG)
    with (OUT / EDGES).open("a") as table:
        table.write("\nmy own row")
    edited = (OUT / EDGES).read_bytes()
    for seed in range(1, 5):
        attempt(CONFIG | {"seed": seed})
    (copy,) = (OUT / "work/edited").rglob("*.tsv")
    assert copy.read_bytes() == edited
    assert caplog.text.count(str(copy)) == 1


def test_a_moved_folder_needs_only_a_new_report():
    attempt(PLAIN)
    OUT.rename("moved")
    assert begin(PLAIN | {"outdir": "moved"}) == {"report"}


@pytest.mark.parametrize("change", [{"targets": ["a<b>"]}, {"outdir": "<results>"}])
def test_a_name_that_snakemake_reserves_is_refused(change):
    with pytest.raises(InputError, match="Write it without the brackets"):
        begin(PLAIN | change)


def test_a_lone_angle_bracket_is_allowed():
    assert survey(PLAIN | {"targets": ["age<50", "age>50"]}).stale


class KillError(BaseException):
    pass


def killed_while_moving(config, moves):
    move, left = shutil.move, iter(range(moves))

    def move_or_die(*paths):
        if next(left, None) is None:
            raise KillError
        move(*paths)

    with mock.patch("shutil.move", move_or_die), suppress(KillError):
        attempt(config, "cohort/datasets/a")


@pytest.mark.parametrize("seed", range(int(os.environ.get("PRODSELECT_TEST_HISTORIES", 3))))
def test_any_history_loses_no_good_result_and_ends_as_a_fresh_run_does(seed):
    rng = random.Random(seed)
    changes = [{}, SMALL, {"seed": 2}, {"replication": []}, {"targets": ["G1"]}, {"methods": []}]
    changes += [{"cohort": {"size": 11}}, {"covariates": ["age"]}]
    for _ in range(2):
        attempt(good := CONFIG | rng.choice(changes) | rng.choice(changes))
        results = result_files(Path())
        for _ in range(3):
            other = CONFIG | rng.choice(changes)
            if (fault := rng.randrange(3)) == 0:
                killed_while_moving(other, rng.randrange(30))
            elif fault == 1:
                attempt(other, rng.choice(["cohort/design", "report"]))
            else:
                shutil.copytree(OUT, "copy", copy_function=shutil.copy)
                shutil.rmtree(OUT)
                Path("copy").rename(OUT)
        assert results.items() <= (result_files(Path()) | files_in(OUT / BACKUP)).items()
        attempt(good)
        assert result_files(Path()) == results
    shutil.rmtree(OUT)
    attempt(good)
    assert result_files(Path()) == results
