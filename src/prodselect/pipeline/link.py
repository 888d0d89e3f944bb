"""From cohorts and two variables to their link. The workflow and `Study` both call `find_link`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from prodselect.answer.cohort_set import CohortSet
from prodselect.cohort.account import uneven_adjustment
from prodselect.cohort.cohort import Cohort
from prodselect.config.question import Entry, link_name
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.link import data
from prodselect.link.accounts import account_of, left_out
from prodselect.link.background import count_as_strong
from prodselect.link.beyond_patterns import scanned_effect
from prodselect.link.checks import check_link, check_names, check_panel, check_penalized
from prodselect.link.data import Background, LinkData, PairedValues
from prodselect.link.effect_table import CohortEffect, effect_rows
from prodselect.link.measures import MEASURES
from prodselect.link.pairs import Pair
from prodselect.link.sides import Side, check_sides, check_units, is_in_order, measures_of
from prodselect.link.survival_tests import is_high, survival_tests
from prodselect.regression.large_arrays import releasing_pages
from prodselect.storage.notes import Notes, merged_decisions
from prodselect.targets.registry import target_of
from prodselect.targets.target import Target, UnusableCohortError, likeliest_cause

Result = TypeVar("Result")
Obstacles = dict[Cohort, UnusableCohortError]


def find_link(first: Entry, second: Entry, cohorts: CohortSet) -> LinkData:
    """`cohorts` are as `CohortSet.asked` gives them."""
    with cohorts.memory_mapped():
        return _link(first, second, cohorts)


def check_linkable(pair: tuple[Entry, Entry], cohorts: CohortSet) -> None:
    """Raise what `find_link` would of a mistyped link, without the costly work."""
    variables, _ = _variables(*pair, cohorts)
    is_in_order(*_sides(variables, _pairs(*variables, cohorts.parts)[0]))


def notes_of_link(link: LinkData, entries: Iterable[Entry], cohorts: CohortSet) -> Notes:
    """Of the question and both variables, with the checksum of any table that they read."""
    return Notes.joined([*map(cohorts.notes_with, map(target_of, entries)), Notes(link.decisions)])


def _link(first: Entry, second: Entry, cohorts: CohortSet) -> LinkData:
    variables, doubts = _variables(first, second, cohorts)
    plain, obstacles = _pairs(*variables, cohorts.chosen.parts)
    x, y = given = _sides(variables, plain)
    if not is_in_order(x, y):
        x, y, plain = y, x, [pair.swapped() for pair in plain]
    pairs, unadjusted = {data.PLAIN: plain}, Obstacles()
    if adjusted_for := cohorts.adjusted_names:
        usable = {pair.part.name for pair in plain}
        parts = [part for part in cohorts.parts if part.name in usable]
        pairs[data.ADJUSTED], unadjusted = _pairs(x.variable, y.variable, parts)
    measures, meaning = measures_of(x, y)
    rows, penalized = _fitted_rows(pairs, measures)

    explained, judged = given[::-1] if given[1].is_explained_rather_than(given[0]) else given
    turned = {
        model: [pair if explained is y else pair.swapped() for pair in some]
        for model, some in pairs.items()
    }
    last = {pair.part: pair for pair in turned.get(data.ADJUSTED, turned[data.PLAIN])}
    ranks = cohorts.settings.ranks
    scanned, unscanned = _each(lambda p: scanned_effect(explained.variable, last[p], ranks), last)
    rows += effect_rows(data.BEYOND_PATTERNS, data.RESIDUAL_CORRELATION, scanned)

    asked = {"where": cohorts.question.where_text, "adjusted_for": ",".join(adjusted_for)}
    table = pd.DataFrame(rows).assign(**{key: text for key, text in asked.items() if text})
    tests = survival_tests(pairs)
    parts = [pair.part for pair in plain]
    warnings = [
        *check_link(table, tests, x.label, y.label, {part.name: part.label for part in parts}),
        *check_units(measures[0], x, y, plain),
        *check_panel(max((len(each.part.matrix.genes) for each in scanned), default=0)),
        *uneven_adjustment(parts),
        *left_out(_causes(obstacles)),
        *left_out(_causes(unadjusted), " of the adjusted link"),
        *check_penalized(penalized, x.label),
        *left_out(_causes(unscanned) if scanned else {}, " of the test beyond the shared patterns"),
        *(str(decision) for decision in cohorts.notes.decisions if decision.is_warning),
    ]
    return LinkData(
        name=link_name(first, second),
        x=x.described,
        y=y.described,
        measure=measures[0],
        meaning=meaning,
        table=table,
        tests=tests,
        backgrounds=_backgrounds(turned, judged, explained, cohorts),
        values=list(map(_values, plain)),
        adjusted_for=adjusted_for,
        where=cohorts.question.where_text,
        untested_because="" if scanned else next(iter(unscanned.values())).cause,
        accounts=[
            account_of(c, plain, pairs.get(data.ADJUSTED, []), _causes(obstacles), adjusted_for)
            for c in cohorts.chosen.cohorts
        ],
        decisions=[*doubts, *merged_decisions([(p.part.label, p.decisions) for p in plain])],
        outcome_warnings=warnings,
        complete_cases=_complete_cases(pairs, x, y, measures[0], cohorts),
    )


def _variables(
    first: Entry, second: Entry, cohorts: CohortSet
) -> tuple[tuple[Target, Target], list[Decision]]:
    check_names(part.name for part in cohorts.parts)
    a, b = (cohorts.variable(entry, "links") for entry in (first, second))
    doubts = [
        *check_sides(a, b, cohorts.cohorts[0]),
        *cohorts.check_role(a),
        *cohorts.check_role(b),
    ]
    return (a, b), doubts


def _pairs(x: Target, y: Target, parts: Sequence[Cohort]) -> tuple[list[Pair], Obstacles]:
    pairs, obstacles = _each(lambda part: Pair.of(x, y, part), parts)
    if pairs:
        return pairs, obstacles
    causes = _causes(obstacles)
    if len(set(causes.values())) > 1:
        raise InputError(
            f"No cohort can test the link of {x.name} and {y.name}. {' '.join(left_out(causes))} "
            "Add a cohort in which both vary, or adjust for less."
        )
    raise likeliest_cause(list(obstacles.values()), list(obstacles))


def _each(
    work: Callable[[Cohort], Result], parts: Iterable[Cohort]
) -> tuple[list[Result], Obstacles]:
    results, obstacles = [], Obstacles()
    for part in releasing_pages(parts):
        try:
            results.append(work(part))
        except UnusableCohortError as obstacle:
            obstacles[part] = obstacle.with_traceback(None)
    return results, obstacles


def _causes(obstacles: Obstacles) -> dict[Cohort, str]:
    return {part: obstacle.cause for part, obstacle in obstacles.items()}


def _sides(variables: Sequence[Target], pairs: Sequence[Pair]) -> tuple[Side, Side]:
    x = Side.of(variables[0], [(pair.part, pair.x) for pair in pairs])
    return x, Side.of(variables[1], [(pair.part, pair.y) for pair in pairs])


def _fitted_rows(
    pairs: Mapping[str, Sequence[Pair]], measures: Sequence[str]
) -> tuple[list[dict], list[str]]:
    """The rows of each model, and the labels of the parts whose ratio needed a penalty."""
    rows, penalized = list[dict](), list[str]()
    for model, some in pairs.items():
        for measure in measures:
            found = [CohortEffect(pair.part, pair.y, MEASURES[measure](pair)) for pair in some]
            rows += effect_rows(model, measure, found)
            penalized += (each.part.label for each in found if each.effect.is_penalized)
    return rows, list(dict.fromkeys(penalized))


def _complete_cases(
    pairs: Mapping[str, Sequence[Pair]], x: Side, y: Side, measure: str, cohorts: CohortSet
) -> pd.DataFrame | None:
    """So that the loss of samples is not taken for the adjustment's effect."""
    sizes = {sum(pair.size for pair in some) for some in pairs.values()}
    if not cohorts.unadjusted or len(sizes) == 1:
        return None
    names = {pair.part.name for pair in pairs[data.ADJUSTED]}
    parts = [part for part in cohorts.unadjusted.parts if part.name in names]
    same, _ = _pairs(x.variable, y.variable, parts)
    return pd.DataFrame(_fitted_rows({data.PLAIN: same}, [measure])[0])


def _backgrounds(
    pairs: Mapping[str, Sequence[Pair]], judged: Side, explained: Side, cohorts: CohortSet
) -> list[Background]:
    found = []
    for model, some in pairs.items():
        size = 0
        if judged.described.kind == "signature":
            index, genes = some[0].part.index, some[0].x.barred
            size = len({index.identity(gene) for gene in genes})
        tried, as_strong = count_as_strong(some, cohorts.union, size, cohorts.settings.seed)
        found += [Background(model, judged.label, explained.label, size, tried, as_strong)]
    return [background for background in found if background.tried]


def _values(pair: Pair) -> PairedValues:
    x, y = pair.x, pair.y
    events, high = ([], []) if y.events is None else (y.events.tolist(), is_high(pair).tolist())
    values, levels = (x.values.tolist(), y.values.tolist()), (list(x.levels), list(y.levels))
    return PairedValues(
        pair.part.name, pair.part.label, *values, *levels, events, high, pair.y.unit
    )
