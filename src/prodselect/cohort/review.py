"""Settling who is in the cohort: the seeded draw, array quality, missing values and duplicates.

An array can be judged only once it is normalized, and one that is dropped may need a replacement.
So a review either settles the cohort, or asks for more arrays and is then repeated. That way only
the arrays that the cohort needs are ever downloaded.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from prodselect.cohort.array_store import ArrayStore
from prodselect.cohort.datasets import NOTES, SAMPLES
from prodselect.cohort.duplicates import ALIKE, find_duplicates
from prodselect.cohort.samples import (
    Sample,
    describe_metadata,
    members_of,
    read_samples,
    write_samples,
)
from prodselect.cohort.shards import split_into_shards
from prodselect.errors import InputError, listed
from prodselect.notes import Notes

FAILURES = "failures.json"
MOST_COPIES = 4  # of the average kept sample; more is no accident of resubmission


def read_failures(earlier_reviews: Sequence[str], shards: Sequence[str]) -> dict[str, str]:
    """Why each array failed, over all rounds so far. The others, and requests, map to ""."""
    failures: dict[str, str] = {}
    for folder in earlier_reviews:
        failures |= json.loads(Path(folder, FAILURES).read_bytes())
    return failures | {s.array_key: s.dropped for path in shards for s in read_samples(path)}


def review_cohort(
    samples: Sequence[Sample],
    settings: Mapping[str, Any],
    store: ArrayStore | None,
    failures: Mapping[str, str],
    folder: Path,
    notes: Notes,
) -> None:
    """Write to `folder` either the reviewed samples, or `shards` of arrays still to normalize."""
    (folder / "shards").mkdir(parents=True, exist_ok=True)
    for sample in samples:
        if not sample.dropped and failures.get(sample.array_key):
            sample.dropped = failures[sample.array_key]
    missing = []
    if store and settings["all_arrays"]:
        missing = store.locate(
            [s for s in samples if s.array_key and not failures.get(s.array_key)]
        )
    if not missing:
        missing = _draw_and_judge(samples, settings, store, failures)
    if store and missing:
        keys = " ".join(sorted(sample.array_key for sample in missing))
        request = f"request {hashlib.sha256(keys.encode()).hexdigest()}"
        (folder / FAILURES).write_text(json.dumps({**failures, request: ""}), encoding="utf-8")
        if request in failures:
            raise InputError(
                "Arrays that were normalized are no longer in the cache. Check that all nodes see "
                "the same cache folder, then run again with --forcerun review_cohort."
            )
        for number, shard in enumerate(split_into_shards(missing, as_one=store.is_batch)):
            write_samples(folder / "shards" / f"{number:04}.json", shard)
    else:
        _note_look_alikes(samples, notes)
        write_samples(folder / SAMPLES, samples)
        notes.save(folder / NOTES)


def _draw_and_judge(
    samples: Sequence[Sample],
    settings: Mapping[str, Any],
    store: ArrayStore | None,
    failures: Mapping[str, str],
) -> list[Sample]:
    """Mark everyone who is out, unless some arrays must be normalized first: return those."""
    size, seed = settings["size"], settings["seed"]
    queue = [sample for sample in samples if not sample.dropped]
    if size:
        # Each sample's place depends on its name alone, so more data shifts the draw least.
        queue.sort(key=lambda sample: hashlib.sha256(f"{seed} {sample.name}".encode()).digest())
    drawn: list[Sample] = []
    while True:
        previous, drawn = drawn, [sample for sample in queue if not sample.dropped][:size]
        if store and (missing := store.locate([sample for sample in drawn if sample.array_key])):
            _check_failures(samples, failures, settings["max_failed"], len(missing))
            _check_size(samples, len(drawn), settings)
            return missing
        if not drawn or not {s.name for s in drawn} - {s.name for s in previous}:
            break
        for sample, reason in _faults(drawn, settings):
            sample.dropped = reason
    _check_failures(samples, failures, settings["max_failed"], 0)
    _check_size(samples, len(drawn), settings)
    chosen = {sample.name for sample in drawn}
    for sample in queue:
        if not sample.dropped and sample.name not in chosen:
            sample.dropped = f"not among the {size} drawn at random with seed {seed}"
    return []


def _faults(drawn: Sequence[Sample], settings: Mapping[str, Any]) -> Iterator[tuple[Sample, str]]:
    most_missing, worst_gnuse = settings["max_missing_per_sample"], settings["max_gnuse"]
    sound, first_with = [], dict[str, Sample]()
    for sample in drawn:
        if sample.missing_share > most_missing:
            limit = f"over the limit of {most_missing:.0%} (cohort.max_missing_per_sample)"
            yield sample, f"{sample.missing_share:.1%} of its values are missing, {limit}"
        elif worst_gnuse and sample.gnuse and sample.gnuse > worst_gnuse:
            limit = f"over the limit of {worst_gnuse:g} (cohort.max_gnuse)"
            yield sample, f"its median GNUSE is {sample.gnuse:.3f}, {limit}"
        elif sample.sha256 and first_with.setdefault(sample.sha256, sample) is not sample:
            yield sample, f"a duplicate of {first_with[sample.sha256].name}: it is the same file"
        else:
            sound.append(sample)
    if sound and settings["duplicate_correlation"]:
        yield from find_duplicates(sound, settings["duplicate_correlation"])


def _note_look_alikes(samples: Sequence[Sample], notes: Notes) -> None:
    copies, setting = (
        [s.name for s in samples if ALIKE in s.dropped],
        "cohort.duplicate_correlation",
    )
    if len(copies) >= MOST_COPIES * len(members_of(samples)):
        raise InputError(
            f"{len(copies)} of {len(samples)} samples look like copies of the few others, as close "
            f"replicates do. If they are separate samples, raise {setting} or set it to null."
        )
    if copies:
        reason = "their values nearly equal another sample's"
        notes.warn("Duplicates", f"left out {listed(copies)}", reason, setting)


def _check_failures(
    samples: Sequence[Sample], failures: Mapping[str, str], limit: float, untried: int
) -> None:
    failed = [(s.name, failures[s.array_key]) for s in samples if failures.get(s.array_key)]
    unreadable = [(s.name, s.dropped) for s in samples if s.cel and not s.array_key]
    failed = list(dict.fromkeys(failed + unreadable))
    total = len(failed) + untried + len({s.array_key for s in samples if s.array_key and s.matrix})
    if len(failed) > limit * total:
        listing = "".join(f"\n  {name}: {reason}" for name, reason in failed[:10])
        raise InputError(
            f"Too many arrays are unusable: {len(failed)} of {total}, over the limit of "
            f"{limit:.0%}. Check the platform and the layout, or raise normalization.max_failed. "
            f"To download them again, run with --forcerun review_cohort.{listing}"
        )


def _check_size(samples: Sequence[Sample], count: int, settings: Mapping[str, Any]) -> None:
    if count >= (settings["size"] or 1):
        return
    if count:
        problem = (
            f"cohort.size is {settings['size']}, but only {count} samples qualify. Lower it, or"
        )
    else:
        problem = f"The cohort is empty: none of the {len(samples)} samples qualifies. Add data, or"
    reasons = Counter(sample.dropped for sample in samples if sample.dropped).most_common(3)
    commonest = "".join(f"\n  {n} left out: {reason}" for reason, n in reasons)
    raise InputError(
        f"{problem} loosen cohort.include and cohort.exclude.{commonest}\n"
        + describe_metadata(samples, settings["include"])
    )
