"""The question behind a figure, for its footnote, since a figure travels without its page."""

from collections import defaultdict

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.core.wording import listing
from prodselect.link.data import LinkData
from prodselect.report.answer_text import events_of


def question_note(result: AnswerData | LinkData | AcrossTargets, is_adjusted: bool = True) -> str:
    """`is_adjusted` says whether what is drawn allows for `adjust_for`."""
    sentences = [f"The samples are those with {result.where}."] * bool(result.where)
    if names := listing(result.adjusted_for):
        unadjusted = ", but this figure is not" * (not is_adjusted)
        sentences.append(f"The analysis is adjusted for {names}{unadjusted}.")
    cohorts = defaultdict[str, list[str]](list)
    accounts = () if isinstance(result, AcrossTargets) else result.accounts
    for label, meaning in events_of(accounts).items():
        cohorts[meaning].append(label)
    if cohorts:
        each = (f"{meaning} in {listing(labels, 3)}" for meaning, labels in cohorts.items())
        sentences.append(f"The outcome is {listing(each)}.")
    return " ".join(sentences)
