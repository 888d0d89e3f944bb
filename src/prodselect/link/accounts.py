"""What a link says of the cohorts behind it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from prodselect.cohort.account import CohortAccount, shared_account
from prodselect.cohort.cohort import Cohort
from prodselect.core.wording import count_of, listing
from prodselect.link.pairs import Pair

Obstacles = Mapping[Cohort, str]  # for each part that was left out, the cause


def account_of(
    cohort: Cohort,
    plain: Sequence[Pair],
    adjusted: Sequence[Pair],
    obstacles: Obstacles,
    adjusted_for: Sequence[str],
) -> CohortAccount:
    """The pairs and the obstacles are those of all cohorts' parts."""
    plain, adjusted = ([p for p in ps if p.part.index is cohort.index] for ps in (plain, adjusted))
    causes = [cause for part, cause in obstacles.items() if part.index is cohort.index]
    reading = [", because ".join(["left out", *causes[:1]])]
    if plain:
        used, fitted = (sum(pair.size for pair in pairs) for pairs in (plain, adjusted))
        reading = [f"tested in {len(plain):,} parts"]
        if len(plain) == 1:
            choices = (d.choice for d in plain[0].decisions if not d.is_warning)
            reading = [choice.removesuffix(" as the target") for choice in choices]
        reading += [f"{count_of(used, 'sample')} used"] * (used != len(cohort.matrix.samples))
        if fitted:
            among = f" in {count_of(fitted, 'sample')}" * (fitted != used)
            reading += [f"then adjusted for {listing(adjusted_for)}{among}"]
    account = shared_account(cohort)
    # A patient's samples were counted as one, so repeats need no warning.
    return replace(account, repeats=None, is_scanned=bool(plain), target_reading=tuple(reading))


def left_out(obstacles: Obstacles, of_what: str = "") -> Iterator[str]:
    """A sentence for each cause."""
    labels = defaultdict(list)
    for part, cause in obstacles.items():
        labels[cause].append(part.label)
    for cause, out in labels.items():
        yield f"Left {listing(out)} out{of_what}, {'each ' * (len(out) > 1)}because {cause}."
