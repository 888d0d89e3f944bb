"""Deciding who is in the cohort: the seeded draw, array quality, missing values and duplicates.

An array can be judged only once it is normalized, and one that is dropped may need a replacement.
So a review either fixes the members, or asks for more arrays and is then repeated in another
round. That way only the arrays that the cohort needs are ever downloaded.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from prodselect.cohort.duplicates import find_duplicates
from prodselect.cohort.sample_table import describe_metadata
from prodselect.config.settings import MembershipSettings
from prodselect.core.errors import InputError, listed
from prodselect.geo.retry_policy import SKIP_SETTING
from prodselect.normalization.store import ArrayStore, digest_of_keys
from prodselect.sources.dataset import Datasets
from prodselect.sources.drop_reasons import DropKind, DropReason
from prodselect.sources.samples import CelFile, Sample, members_of
from prodselect.storage.notes import Notes

MOST_COPIES = 4  # of the average kept sample; more is no accident of resubmission
FEW_COPIES = 0.1  # of the samples; more may be close replicates, and their loss would matter


@dataclass
class History:
    """What the earlier rounds of the review asked for, and learnt."""

    requests: list[str] = field(default_factory=list)  # a digest of each round's arrays
    failures: dict[str, DropReason] = field(default_factory=dict)  # by array key
    # Arrays that the server has refused. A second refusal, after waiting, is a failure.
    refusals: dict[str, DropReason] = field(default_factory=dict)

    def add_failures(self, arrays: Iterable[CelFile]) -> None:
        for array in arrays:
            if not array.failure:
                continue
            if array.failure.kind is DropKind.REFUSED_ARRAY and array.key not in self.refusals:
                self.refusals[array.key] = array.failure
            else:
                self.failures[array.key] = array.failure

    def still_refused(self, samples: Sequence[Sample]) -> list[str]:
        """The samples whose arrays the server never handed over."""
        reasons = self.refusals | self.failures
        refused = {key for key, reason in reasons.items() if reason.kind is DropKind.REFUSED_ARRAY}
        refused -= {sample.array.key for sample in samples if sample.array and sample.matrix}
        return [sample.name for sample in samples if sample.array and sample.array.key in refused]

    def add_request(self, arrays: Iterable[CelFile]) -> None:
        """Refuse to ask for the same arrays twice in the same way, which would go on for ever."""
        request = digest_of_keys(f"{array.key}:{array.key in self.refusals}" for array in arrays)
        if request in self.requests:
            raise InputError(
                "Arrays that were normalized are no longer in the cache. Check that all nodes see "
                "the same cache folder, then run again with --forcerun review_cohort."
            )
        self.requests.append(request)


def review_cohort(
    samples: Sequence[Sample],
    datasets: Datasets,
    settings: MembershipSettings,
    store: ArrayStore | None,
    history: History,
    notes: Notes,
) -> list[CelFile]:
    """Return the arrays that must be normalized first. If there are none, mark who is out."""
    usable = []
    for sample in samples:
        if sample.array and (failure := history.failures.get(sample.array.key)):
            sample.dropped = sample.dropped or failure
        elif not (sample.array and sample.array.key in history.refusals):
            usable.append(sample)  # a refused array is waited for only if the draw needs it
    missing = store.locate(usable) if store and settings.all_arrays else []
    missing = missing or _draw_and_check(samples, datasets, settings, store, history.failures)
    if missing:
        history.add_request(missing)
    else:
        _note_near_duplicates(samples, notes)
        if refused := history.still_refused(samples):
            choice = f"went on without the arrays of {listed(dict.fromkeys(refused))}"
            reason = "the server refused them; the next run asks again"
            notes.warn("Downloads", choice, reason, SKIP_SETTING)
    return [replace(array, failure=history.refusals.get(array.key)) for array in missing]


def _draw_and_check(
    samples: Sequence[Sample],
    datasets: Datasets,
    settings: MembershipSettings,
    store: ArrayStore | None,
    failures: Mapping[str, DropReason],
) -> list[CelFile]:
    size, seed = settings.size, settings.seed
    queue = members_of(samples)
    if size:
        # Each sample's place depends on its name alone, so more data shifts the draw least.
        queue.sort(key=lambda sample: hashlib.sha256(f"{seed} {sample.name}".encode()).digest())
    drawn: list[Sample] = []
    while True:
        previous, drawn = drawn, members_of(queue)[:size]
        missing = store.locate(drawn) if store else []
        if missing or not {s.name for s in drawn} - {s.name for s in previous}:
            break
        for sample, reason in _faults(drawn, datasets, settings):
            sample.dropped = reason
    _check_failures(samples, failures, settings.max_failed, len(missing))
    _check_size(samples, len(drawn), settings)
    if size and not missing:
        for sample in members_of(queue)[size:]:
            sample.dropped = DropReason.of(DropKind.NOT_DRAWN, size=size, seed=seed)
    return missing


def _faults(
    drawn: Sequence[Sample], datasets: Datasets, settings: MembershipSettings
) -> Iterator[tuple[Sample, DropReason]]:
    most_missing, worst = settings.max_missing_per_sample, settings.max_gnuse
    distinct, first_with = [], dict[str, Sample]()
    for sample in drawn:
        if (share := sample.missing_share) > most_missing:
            yield sample, DropReason.of(DropKind.TOO_INCOMPLETE, share=share, limit=most_missing)
        elif worst and sample.gnuse and sample.gnuse > worst:
            yield sample, DropReason.of(DropKind.POOR_QUALITY, gnuse=sample.gnuse, limit=worst)
        elif sample.array and first_with.setdefault(sample.array.sha256, sample) is not sample:
            original = first_with[sample.array.sha256].name
            yield sample, DropReason.of(DropKind.SAME_FILE, original=original)
        else:
            distinct.append(sample)
    if distinct and settings.duplicate_correlation:
        yield from find_duplicates(distinct, datasets, settings.duplicate_correlation)


def _note_near_duplicates(samples: Sequence[Sample], notes: Notes) -> None:
    setting = "cohort.duplicate_correlation"
    copies = [s.name for s in samples if s.dropped and s.dropped.kind is DropKind.ALIKE_VALUES]
    if len(copies) >= MOST_COPIES * len(members_of(samples)):
        raise InputError(
            f"{len(copies)} of {len(samples)} samples look like copies of the few others, as close "
            f"replicates do. If they are separate samples, raise {setting} or set it to null."
        )
    if copies:
        reason = "their values nearly equal another sample's"
        say = notes.warn if len(copies) > max(FEW_COPIES * len(samples), 2) else notes.decide
        say("Duplicates", f"left out {listed(copies)}", reason, setting)


def _check_failures(
    samples: Sequence[Sample], failures: Mapping[str, DropReason], limit: float, untried: int
) -> None:
    errors = [
        (s.name, str(failures[s.array.key])) for s in samples if s.array and s.array.key in failures
    ]
    errors += [
        (sample.name, str(sample.dropped))
        for sample in samples
        if sample.dropped and sample.dropped.kind is DropKind.UNUSABLE_ARRAY
    ]
    failed = list(dict.fromkeys(errors))
    total = len(failed) + untried + len({s.array.key for s in samples if s.array and s.matrix})
    if len(failed) > limit * total:
        listing = "".join(f"\n  {name}: {reason}" for name, reason in failed[:10])
        raise InputError(
            f"Too many arrays are unusable: {len(failed)} of {total}, over the limit of "
            f"{limit:.0%}. Check the platform and the layout, or raise normalization.max_failed. "
            f"To download them again, run with --forcerun review_cohort.{listing}"
        )


def _check_size(samples: Sequence[Sample], count: int, settings: MembershipSettings) -> None:
    if count >= (settings.size or 1):
        return
    if count:
        problem = f"cohort.size is {settings.size}, but only {count} samples qualify. Lower it, or"
    else:
        problem = f"The cohort is empty: none of the {len(samples)} samples qualifies. Add data, or"
    reasons = Counter(str(sample.dropped) for sample in samples if sample.dropped).most_common(3)
    commonest = "".join(f"\n  {n} left out: {reason}" for reason, n in reasons)
    raise InputError(
        f"{problem} loosen cohort.include and cohort.exclude.{commonest}\n"
        + describe_metadata(samples, settings.include)
    )
