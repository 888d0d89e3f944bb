"""Whatever the server answers, a cohort is the same, or the run stops, or it is marked."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pytest
from support.mirror import Cut, Reply

from prodselect.arrays import frozen, layout
from prodselect.arrays.converted import convert_once
from prodselect.core.errors import InputError
from prodselect.pipeline.cohort import import_dataset
from prodselect.pipeline.cohort_in_memory import review_in_rounds
from prodselect.sources.dataset import Dataset
from prodselect.sources.registry import SOURCES
from prodselect.sources.samples import members_of
from prodselect.storage.matrix_store import MatrixStore
from prodselect.study.planning import plan_analysis

FAULTS = {
    "403": 403,
    "404": 404,
    "503": 503,
    "cut": Cut(0),
    "empty": Reply(200),
    "damaged": Reply(200, b"\x1f\x8b and then nonsense"),
    "private": Reply(200, b"<html>It is currently private"),
}
every_fault = pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)


@pytest.fixture
def study(geo_study):
    geo_study.publish("GSE1", range(8))
    return geo_study


@pytest.fixture(scope="module")
def conversions(tmp_path_factory):
    """A cache for the layout and the vectors, which all tests share since they are slow to read."""
    return tmp_path_factory.mktemp("conversions")


@pytest.fixture
def make(study, conversions, tmp_path, monkeypatch):
    """Import and review a cohort. Returns the members, and the steps marked incomplete."""
    monkeypatch.setattr("prodselect.geo.retry_policy._FIRST_PAUSE", 0.01)
    for module in (layout, frozen):
        monkeypatch.setattr(
            module,
            "convert_once",
            lambda source, kind, _, convert: convert_once(source, kind, conversions, convert),
        )

    def run(accession="GSE1", cohort=None, cache="cache", geo=None, **normalization):
        config = study.config(accession, **normalization)
        config["geo"] |= {"retries": 0, "patience": 0.1, **(geo or {})}
        settings = plan_analysis(config | {"cache": str(tmp_path / cache), "cohort": cohort or {}})
        work, cohort = Path(tempfile.mkdtemp(dir=tmp_path)), replace(settings.cohort, keep_raw=True)
        (entry,), data = cohort.datasets, work / "data"
        request = SOURCES["geo"].request(entry, cohort, settings.geo)
        import_dataset(request, None, MatrixStore(data)).save(data)
        membership = review_in_rounds(cohort, settings.geo, {entry.name: Dataset.load(data)}, None)
        membership.save(work / "review")
        members = [sample.name for sample in members_of(membership.samples)]
        return members, [
            step for step in ("data", "review") if (work / step / "incomplete").exists()
        ]

    return run


def names(*numbers):
    return [f"GSM{100 + number}" for number in numbers]


@every_fault
@pytest.mark.parametrize("skips", [False, True])
def test_a_spell_of_refusals_does_not_change_the_draw(study, make, fault, skips):
    drawn, _ = make(cohort={"size": 4}, cache="calm")
    study.mirror.fail(f"{drawn[1]}.CEL.gz", *[fault] * 4)
    assert make(cohort={"size": 4}, geo={"skip_unavailable": skips, "patience": 60}) == (drawn, [])


@every_fault
def test_a_lasting_refusal_stops_the_run(study, make, fault):
    study.mirror.fail("GSM103.CEL.gz", fault, forever=True)
    with pytest.raises(InputError, match=r"(?s)same command resumes.*skip_unavailable.*103\.CEL"):
        make()


def test_the_advice_for_a_file_that_is_gone_gives_the_cohort_that_skipping_gives(study, make):
    drawn, _ = make(cohort={"size": 4}, cache="calm")
    study.mirror.fail(f"{drawn[0]}.CEL.gz", 404, forever=True)
    with pytest.raises(InputError) as error:
        make(cohort={"size": 4})
    field, pattern = str(error.value).split("`")[1].split(": ")
    skipped, _ = make(cohort={"size": 4}, geo={"skip_unavailable": True})
    assert make(cohort={"size": 4, "exclude": {field: pattern}}) == (skipped, [])


@pytest.mark.parametrize(
    "choice",
    [
        {"geo": {"skip_unavailable": True}},
        {"geo": {"skip_unavailable": True}, "method": "rma"},
        {"arrays": "all"},
    ],
    ids=str,
)
def test_going_on_is_marked_and_the_cache_forgets_the_refusal(study, make, choice):
    drawn, _ = make(cohort={"size": 4}, cache="calm", **choice)
    study.mirror.fail(f"{drawn[0]}.CEL.gz", 403, forever=True)
    members, marks = make(cohort={"size": 4}, **choice)
    assert (len(members), set(drawn) - set(members), marks) == (4, {drawn[0]}, ["review"])
    study.mirror.heal()
    assert make(cohort={"size": 4}, **choice) == (drawn, [])


def test_an_array_that_the_cohort_does_not_need_is_not_waited_for(study, make):
    study.mirror.fail("GSM107.CEL.gz", 403, forever=True)
    assert make(cohort={"exclude": {"sample": "107"}}, arrays="all") == (
        names(*range(7)),
        ["review"],
    )
    assert len(study.mirror.asked("GSM107.CEL.gz")) == 1


def test_shards_leave_their_refused_arrays_to_one_wait(study, make, monkeypatch, caplog):
    monkeypatch.setattr("prodselect.normalization.shards.SMALLEST_SHARD", 4)
    for name in names(0, 7):
        study.mirror.fail(f"{name}.CEL.gz", 404, forever=True)
    assert make(arrays="all", geo={"patience": 1}) == (names(*range(1, 7)), ["review"])
    waits = {line.split(": ")[1] for line in caplog.messages if line.startswith("Note: waiting")}
    assert "waiting for GSM100, GSM107" in waits


def test_a_file_that_the_server_keeps_damaged_is_replaced_without_waiting(study, make):
    study.publish("GSE1", range(8), cels={"GSM100": study.cel("GSM100")[:2000]})
    assert make() == (names(*range(1, 8)), [])
    assert len(study.mirror.asked("GSM100.CEL.gz")) == 2


def test_a_folder_that_lacks_a_file_stops_the_run_at_once(study, make):
    study.publish("GSE2", range(8, 16), cels={"GSM108": None})
    start = time.monotonic()
    with pytest.raises(InputError, match="GSM108 could not be fetched, and"):
        make("GSE2", geo={"url": str(study.mirror.root), "patience": 60})
    assert time.monotonic() - start < 30


def test_a_compendium_that_lacks_a_series_and_an_array_marks_both_steps(study, make):
    study.publish("GSE2", range(8, 12))
    study.mirror.fail("GSE2_series_matrix.txt.gz", 503, forever=True)
    study.mirror.fail("GSM107.CEL.gz", 404, forever=True)
    assert make("GPL96", arrays="all") == (names(*range(7)), ["data", "review"])


@every_fault
def test_a_platforms_refused_series(study, make, fault):
    study.publish("GSE2", range(8, 12))
    study.mirror.fail("GSE2_series_matrix.txt.gz", fault, forever=True)
    with pytest.raises(InputError, match=r"GSE2 could not be fetched.*geo\.skip_unavailable"):
        make("GPL96")
    assert make("GPL96", arrays="all") == (names(*range(8)), ["data"])
    study.mirror.heal()
    study.mirror.fail("GSE2_series_matrix.txt.gz", *[fault] * 4)
    assert make("GPL96", geo={"patience": 60}) == (names(*range(12)), [])


@pytest.mark.parametrize("status", [403, 404])
@pytest.mark.parametrize(
    ("form", "refused", "given"),
    [({"soft": True}, "GSE2_series_matrix.txt.gz", 8), ({"parts": 2}, "matrix-2.txt.gz", 4)],
)
def test_a_refusal_is_not_taken_for_absence(study, make, tmp_path, status, form, refused, given):
    study.publish("GSE2", range(8, 16), form=form)
    for ending in (refused, "matrix/"):
        study.mirror.fail(ending, status, forever=True)
    with pytest.raises(InputError, match=f"(?s)same command resumes.*{refused}.*No listing shows"):
        make("GSE2")
    assert make("GSE2", geo={"skip_unavailable": True}) == (names(*range(8, 8 + given)), ["data"])
    study.mirror.heal()
    assert make("GSE2") == (names(*range(8, 16)), [])
    assert study.mirror.asked(refused)[-1].status == 200


def test_a_named_series_is_waited_for_but_never_skipped_and_a_typo_fails_at_once(study, make):
    study.mirror.listings = False
    study.mirror.fail("GSE1_series_matrix.txt.gz", 403, forever=True)
    with pytest.raises(InputError, match="never skips a whole dataset"):
        make(geo={"skip_unavailable": True})
    with pytest.raises(InputError, match=r"^GSE9 is not on the server"):
        make("GSE9")
    assert len(study.mirror.asked("GSE9_family.soft.gz")) == 1


@pytest.mark.parametrize("status", [403, 503])
def test_an_earlier_list_of_series_stands_in_only_by_choice(study, make, status):
    make("GPL96")
    study.publish("GSE2", range(8, 12))
    study.mirror.fail("esearch.fcgi", status, forever=True)
    with pytest.raises(InputError, match=r"(?s)same command resumes.*earlier list"):
        make("GPL96")
    assert make("GPL96", geo={"skip_unavailable": True}) == (names(*range(8)), ["data"])
    assert make("GPL96", geo={"offline": True}) == (names(*range(8)), [])
    study.mirror.heal()
    study.mirror.fail("esearch.fcgi", status)
    assert make("GPL96", geo={"patience": 60}) == (names(*range(12)), [])
