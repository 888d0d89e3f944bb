"""Signs, in a link's own tables, that its pooled effect could mislead."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from prodselect.answer.layers import SMALL_PANEL
from prodselect.core.errors import InputError
from prodselect.core.wording import chance, listing
from prodselect.link import data

ALPHA = 0.05
RANK_DOUBT = 0.1  # a p-value of the ranks above this does not bear out that of the values


def check_link(
    table: pd.DataFrame, tests: pd.DataFrame, x: str, y: str, labels: Mapping[str, str]
) -> Iterator[str]:
    """`x` and `y` are the variables' labels, and `labels` the cohorts' by their names."""
    model = data.ADJUSTED if (table["model"] == data.ADJUSTED).any() else data.PLAIN
    rows = table[table["model"] == data.PLAIN]
    yield from _opposite_cohorts(rows[rows["measure"] == rows["measure"].iloc[0]], x, y)
    yield from _values_against_ranks(table[table["model"] == model], x, y)
    failed = tests[(tests["test"] == data.PROPORTIONAL_HAZARDS) & (tests["p_value"] < ALPHA)]
    if len(failed := failed.drop_duplicates("cohort")):
        where = (
            f"{labels[row.cohort]} (p-value {chance(row.p_value)})" for row in failed.itertuples()
        )
        yield (
            f"The hazards are not proportional in {listing(where)}: the effect of {x} on {y} "
            "changes with time, and the hazard ratio is only its average over the follow-up."
        )


def check_penalized(cohorts: Sequence[str], x: str) -> Iterator[str]:
    if cohorts:
        yield (
            f"In {listing(cohorts)}, {x} sets the events wholly apart, as when a level has none. "
            "Firth's penalty keeps the hazard ratio finite there, but its interval and p-value "
            "are rough, so rely on the log-rank test."
        )


def check_names(names: Iterable[str]) -> None:
    if taken := sorted({data.FIXED, data.RANDOM, data.STRATIFIED}.intersection(names)):
        raise InputError(
            f"A link's tables have pooled rows that are called {listing(taken)}, so no cohort or "
            "series may be. Rename it."
        )


def check_panel(genes: int) -> Iterator[str]:
    """`genes` are those of the largest panel that was scanned, if any was."""
    if 0 < genes < SMALL_PANEL:
        yield (
            f"Among only {genes} genes, a shared pattern cannot be told from a link between two of "
            "them. So do not rely on the test beyond the shared patterns."
        )


def _opposite_cohorts(rows: pd.DataFrame, x: str, y: str) -> Iterator[str]:
    cohorts = rows[rows["weight"].notna()]
    sure = cohorts[cohorts["p_value"] < 2 * ALPHA / len(cohorts)]
    up, down = sure.loc[sure["z"] > 0, "label"], sure.loc[sure["z"] < 0, "label"]
    if len(up) and len(down):
        yield (
            f"The link of {x} and {y} runs one way in {listing(up)} and the other way in "
            f"{listing(down)}. Check that both mean the same in each cohort, and that neither is "
            "coded the other way round in one."
        )


def _values_against_ranks(rows: pd.DataFrame, x: str, y: str) -> Iterator[str]:
    pooled = rows[rows["cohort"] == data.FIXED].set_index("measure")
    if data.SPEARMAN in pooled.index:
        values, ranks = pooled.loc[data.PEARSON], pooled.loc[data.SPEARMAN]
        is_doubtful = ranks["p_value"] > RANK_DOUBT or ranks["z"] * values["z"] < 0
        if values["p_value"] < ALPHA and is_doubtful:
            yield (
                f"{x} and {y} correlate in their values, but not so in their ranks (Spearman's "
                f"correlation is {ranks['estimate']:.2f}, p-value {chance(ranks['p_value'])}). A "
                "few extreme samples may make the link, so look at its scatter plot."
            )
