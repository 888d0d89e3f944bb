"""Whatever fails, is killed or is copied, no finished result or work is lost, and none is mixed."""

import os
import random
import shutil
from contextlib import chdir, suppress
from pathlib import Path
from unittest import mock

import pytest
from support.outdir import begin, running, unpack
from support.runs import planted_cohort, result_files

from prodselect.core.errors import InputError
from prodselect.runner.edits import mark_contents, mark_written
from prodselect.runner.lock import LOCK
from prodselect.runner.records import FINISHED, read_ledger
from prodselect.runner.run import Run
from prodselect.runner.shelf import SHELF, SUPERSEDED
from prodselect.runner.stages import WORK, stages_of
from prodselect.runner.survey import survey_outdir
from prodselect.runner.switching import Dependents
from prodselect.study.planning import plan_run

OUT, EDGES = Path("out"), "network/edges.tsv"
PLAIN = {
    "datasets": [{"name": "a", "table": "a.csv"}],
    "replication": [{"name": "b", "table": "b.csv"}],
    "methods": ["factor_adjusted"],
}
CONFIG = PLAIN | {"network": {"targets": ["all"]}}
SMALL, TYPO = {"network": {"targets": ["G1"]}}, {"covariates": ["typo"]}


@pytest.fixture(autouse=True)
def _tables(in_tmp_path):
    for seed, name in enumerate("ab"):
        planted_cohort(12, 5, seed).to_csv(f"{name}.csv")


def attempt(config, fails_at=None, is_killed=False):
    """A run whose jobs write what they were made from. Return the stages that had to run."""
    out, done = Path(config.get("outdir", OUT)), []
    with running(config) as (run, _):
        stages = stages_of(plan_run({"outdir": "out", **config}, "a test"))
        origins = {}
        for record in read_ledger(out).records:
            stage = stages[record.stage]
            basis = [record.settings, record.contents, *map(origins.get, stage.needs)]
            origins[stage.name] = origin = str(hash(tuple(basis)))
            if stage.name == fails_at:
                if not is_killed:
                    run.fail()
                return done
            if stage.job and not any(record.paths_in(out)):
                done.append(stage.name)
                write(out, stage, origin)
        run.succeed()
    return done


def write(out, stage, origin):
    files = {own.path: own.marks for own in stage.results}
    files |= {f"{WORK}/{pattern.replace('*', '0')}": "" for pattern in stage.work}
    for name, marks in files.items():
        path = out / name / FINISHED if name.endswith("/") else out / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'{marks} Made by prodselect "prodselect" {origin}')
        mark_written(out, [path])


def files_in(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize(
    ("typo", "fails_at"), [(TYPO, "design"), ({"targets": ["BRAC1"]}, "targets/BRAC1/answer")]
)
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_typo_costs_no_result_and_no_work(typo, fails_at, is_killed):
    attempt(CONFIG)
    before = result_files(Path())
    attempt(CONFIG | typo, fails_at, is_killed)
    assert (result_files(Path()) == before) != is_killed
    assert not attempt(CONFIG)
    assert result_files(Path()) == before
    assert not files_in(OUT / SUPERSEDED)


def test_a_small_run_and_a_typo_leave_the_earlier_network_where_it_was_put():
    attempt(CONFIG)
    large = (OUT / EDGES).read_bytes()
    attempt(CONFIG | SMALL)
    small = (OUT / EDGES).read_bytes()
    attempt(CONFIG | SMALL | TYPO, "design")
    assert ((OUT / EDGES).read_bytes(), (OUT / SUPERSEDED / EDGES).read_bytes()) == (small, large)
    assert not attempt(CONFIG)
    assert ((OUT / EDGES).read_bytes(), (OUT / SUPERSEDED / EDGES).read_bytes()) == (large, small)


def test_a_failed_runs_own_work_is_kept_too():
    attempt(CONFIG)
    smaller = CONFIG | {"cohort": {"size": 11}}
    assert "cohort/genes" in attempt(smaller | TYPO, "design")
    assert "cohort/genes" not in attempt(smaller)


def test_a_failed_run_with_findings_keeps_them_in_place():
    attempt(CONFIG)
    attempt(CONFIG | {"targets": ["G1", "BRAC1"]}, "targets/BRAC1/answer")
    assert (OUT / "G1/associations.tsv").exists()
    assert (OUT / SUPERSEDED / "BRCA1/associations.tsv").exists()
    assert not (OUT / "BRCA1").exists()


def test_the_same_network_on_a_new_page_is_no_finding():
    attempt(CONFIG)
    before = result_files(Path())
    with running(CONFIG | {"targets": ["BRAC1"]}) as (run, stale):
        write(OUT, next(own for own in stale if own.name == "network/page"), "with the typo")
        run.fail()
    assert result_files(Path()) == before


@pytest.mark.parametrize("end", [Run.fail, Run.succeed])
def test_a_run_that_wakes_up_after_another_took_over_changes_nothing(end):
    attempt(CONFIG | SMALL)
    attempt(CONFIG)
    with running(CONFIG | TYPO) as (run, _):
        (OUT / LOCK / "latest").write_text(str(10**19))
        before = files_in(OUT)
        end(run)
        assert files_in(OUT) == before


def test_a_success_empties_the_shelf_of_all_but_what_it_moved_itself():
    for seed in range(1, 5):
        attempt(CONFIG | {"seed": seed})
    assert len(list((OUT / SHELF).glob(f"*/{EDGES}"))) == 1
    assert not attempt(CONFIG | {"seed": 3})


@pytest.mark.parametrize("release", ["9ab4e71", "79b9c83"])
def test_a_failed_run_puts_a_releases_results_back(tmp_path, release):
    unpack(release, tmp_path)
    before = result_files(tmp_path)
    for _ in range(2):
        with running(CONFIG) as (run, _):
            assert not result_files(tmp_path)
            mark_contents(OUT, Path("a.csv"))  # as the first job that writes a table does
            run.fail()
        assert result_files(tmp_path) == before
    assert not (OUT / "work/edited").exists()


def test_the_network_goes_with_a_cohort_even_if_its_key_goes_too():
    attempt(CONFIG)
    attempt(PLAIN)
    assert (OUT / EDGES).exists()
    attempt(PLAIN | {"replication": []})
    assert not (OUT / "network").exists()
    assert (OUT / SUPERSEDED / EDGES).exists()


def test_what_was_built_on_an_earlier_download_does_not_come_back():
    attempt(CONFIG)
    Dependents(OUT, "cohort/datasets/a").clear()
    assert {"cohort/genes", "network/edges"} <= set(attempt(CONFIG))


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


def test_a_copy_without_times_needs_no_job_and_has_no_input_newer_than_an_output(tmp_path_factory):
    attempt(CONFIG)
    copy = tmp_path_factory.mktemp("copy")
    shutil.copytree(".", copy, copy_function=shutil.copy, dirs_exist_ok=True)
    with chdir(copy):
        assert not attempt(CONFIG)
        made = [path for own in read_ledger(OUT).records for path in own.paths_in(OUT)]
        (moment,) = {path.stat().st_mtime_ns for path in made}
        inputs = Path("a.csv"), *OUT.glob(f"{WORK}/settings/**/*.txt")
        assert moment >= max(path.stat().st_mtime_ns for path in inputs)
        attempt(CONFIG)
        assert (OUT / EDGES).stat().st_mtime_ns == moment


@pytest.mark.parametrize("change", [{"targets": ["a<b>"]}, {"outdir": "<results>"}])
def test_a_name_that_snakemake_reserves_is_refused(change):
    with pytest.raises(InputError, match="Write it without the brackets"):
        begin(PLAIN | change)


def test_a_lone_angle_bracket_is_allowed():
    settings = plan_run(PLAIN | {"targets": ["age<50", "age>50"]}, "a test")
    assert survey_outdir(settings, stages_of(settings)).stale


class KillError(BaseException):
    pass


def killed_while_moving(config, moves):
    move, left = shutil.move, iter(range(moves))

    def move_or_die(*paths):
        if next(left, None) is None:
            raise KillError
        move(*paths)

    with mock.patch("shutil.move", move_or_die), suppress(KillError):
        attempt(config, "cohort/datasets/a", is_killed=True)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PRODSELECT_TEST_HISTORIES", 3))))
def test_after_any_history_the_last_success_needs_no_job(seed):
    rng = random.Random(seed)
    changes = [{}, SMALL, {"seed": 2}, {"replication": []}, {"targets": ["G1"]}, {"methods": []}]
    changes += [{"cohort": {"size": 11}}]
    for _ in range(2):
        attempt(good := CONFIG | rng.choice(changes) | rng.choice(changes))
        results = result_files(Path())
        for _ in range(3):
            other = rng.choice([good, CONFIG | rng.choice(changes) | rng.choice([{}, TYPO])])
            if (fault := rng.randrange(3)) == 0:
                killed_while_moving(other, rng.randrange(30))
            elif fault == 1:
                attempt(other, rng.choice(["design", "report", "network/page"]), rng.random() < 0.5)
            else:
                shutil.copytree(OUT, "copy", copy_function=shutil.copy)
                shutil.rmtree(OUT)
                Path("copy").rename(OUT)
        assert not attempt(good)
        assert result_files(Path()) == results
    shutil.rmtree(OUT)
    attempt(good)
    assert result_files(Path()) == results
