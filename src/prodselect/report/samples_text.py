"""For the methods text: the samples that a result rests on, and the cohorts that it left out."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from prodselect.answer.data import AnswerData
from prodselect.core.wording import count_of, listing
from prodselect.link.data import PLAIN, LinkData

MOST_NAMED = 15  # cohorts


def samples_analysed(answers: Sequence[AnswerData]) -> list[str]:
    """Targets with the same samples share their sentences."""
    targets = defaultdict(list)
    for answer in answers:
        cohorts = answer.cohorts
        text = _sizes(cohorts[cohorts["obstacle"] == ""])
        for cause, out in cohorts[cohorts["obstacle"] != ""].groupby("obstacle", sort=False):
            text += f" It excluded {listing(out['label'], MOST_NAMED)} ({cause})."
        targets[text].append(answer.label)
    return [f"The analysis of {listing(labels)} used {text}" for text, labels in targets.items()]


def samples_linked(link: LinkData) -> str:
    rows = link.table[(link.table["model"] == PLAIN) & (link.table["measure"] == link.measure)]
    out = listing([account.label for account in link.accounts if not account.is_scanned])
    return f"It was tested in {_sizes(rows.dropna(subset='weight'))}" + (
        f" It could not be tested in {out}." if out else ""
    )


def _sizes(cohorts: pd.DataFrame) -> str:
    each = [f"{row.samples:,} of {row.label}" for row in cohorts.itertuples()]
    text = count_of(cohorts["samples"].sum(), "sample")
    if events := int(cohorts["events"].sum()):
        text += f" with {count_of(events, 'event')}"
    return text + (
        f": {listing(each, MOST_NAMED)}." if each[1:] else f" of {cohorts['label'].item()}."
    )
