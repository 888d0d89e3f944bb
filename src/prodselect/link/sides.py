"""What a link's two variables are, and so which is set against which, and by what measure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prodselect.answer.outcome_checks import distant_values
from prodselect.cohort.account import shared_account
from prodselect.cohort.cohort import Cohort
from prodselect.core.decisions import Decision
from prodselect.core.errors import InputError
from prodselect.core.wording import listing
from prodselect.genes.names import parse_name
from prodselect.link import data
from prodselect.link.data import LinkVariable, Scale
from prodselect.link.pairs import SUBJECT, Pair
from prodselect.targets.signature import SignatureTarget
from prodselect.targets.target import Measurement, Target

LOG2 = "log2"
LEAST_SPREAD_WITHIN = 0.8  # of a standard deviation, once the covariates are removed
# The mixed model explains the earlier of two kinds. The later is judged among its like.
_KINDS = "survival", "trait", "gene", "signature"


@dataclass(frozen=True, eq=False)
class Side:
    variable: Target
    described: LinkVariable
    levels: Sequence[str]  # as the first cohort names them

    @classmethod
    def of(cls, variable: Target, measured: Sequence[tuple[Cohort, Measurement]]) -> "Side":
        part, first = measured[0]
        kind, scale, label, unit = "trait", Scale.QUANTITY, variable.name, ""
        if first.events is not None:
            kind, scale = "survival", Scale.SURVIVAL
            unit = first.unit * all(each.unit == first.unit for _, each in measured)
        elif first.gene:
            human = part.index.genes[first.gene].human
            label = (
                human.symbol if human else first.gene if parse_name(first.gene).symbol else label
            )
            kind, unit = "gene", "" if standardized([part for part, _ in measured]) else LOG2
        elif isinstance(variable, SignatureTarget):
            kind = "signature"
        elif all(each.levels for _, each in measured):
            scale = Scale.LEVELS
            if label.casefold() in first.levels:  # or a sentence would say that basal is basal
                label = getattr(variable, "field", label)
        return cls(variable, LinkVariable(variable.name, label, kind, scale, unit), first.levels)

    @property
    def label(self) -> str:
        return self.described.label

    def is_explained_rather_than(self, other: "Side") -> bool:
        return _KINDS.index(self.described.kind) < _KINDS.index(other.described.kind)


def standardized(parts: Sequence[Cohort]) -> list[str]:
    """The labels of those whose genes are z-scores."""
    return [part.label for part in parts if "zscores" in shared_account(part).scales]


def check_sides(first: Target, second: Target, cohort: Cohort) -> Iterator[Decision]:
    """Refuse a link that means nothing, and warn of one that holds by construction."""
    ours, theirs = first.made_of(cohort), second.made_of(cohort)
    if ours == theirs:
        raise InputError(
            f"{first.name} and {second.name} are made of the same values, so they have no link to "
            "test. Name two different variables."
        )
    if ours & theirs:
        choice = f"set {first.name} against {second.name}, which is no fair test"
        reason = "one is partly made of the other, so they go together by construction"
        yield Decision(SUBJECT, choice, reason, is_warning=True)


def is_in_order(first: Side, second: Side) -> bool:
    """Whether the first is x. The numbers must not depend on the user's order."""
    order = [Scale.LEVELS, Scale.QUANTITY, Scale.SURVIVAL]
    ours, theirs = (order.index(side.described.scale) for side in (first, second))
    if first.described.scale is second.described.scale is Scale.SURVIVAL:
        raise InputError(
            f"{first.label} and {second.label} are both times to an event, and a link can have "
            "only one. Set each against a gene, a signature or a field."
        )
    if first.described.scale is second.described.scale is Scale.LEVELS:
        # Beside covariates, an odds ratio depends a little on which variable is explained.
        return first.label.casefold() <= second.label.casefold()
    return ours <= theirs


def measures_of(x: Side, y: Side) -> tuple[list[str], str]:
    """The measures, with the leading one first, and that one in words."""
    contrast = f"one standard deviation of {x.label}"
    if has_levels := x.described.scale is Scale.LEVELS:
        contrast = f"{x.label} {x.levels[1]} against {x.levels[0]}"
    if y.described.scale is Scale.SURVIVAL:
        return [data.HAZARD_RATIO], f"hazard ratio for {contrast}"
    if y.described.scale is Scale.LEVELS:
        return [data.ODDS_RATIO], f"odds ratio of {y.label} {y.levels[1]} for {contrast}"
    if not has_levels:
        return [data.PEARSON, data.SPEARMAN], "correlation"
    measure = data.LOG2_DIFFERENCE if y.described.unit == LOG2 else data.DIFFERENCE
    return [measure], f"{measure.replace('_', ' ')} in {y.label} for {contrast}"


def check_units(measure: str, x: Side, y: Side, pairs: Sequence[Pair]) -> Iterator[str]:
    """Of the measures that have a unit."""
    labels = standardized([pair.part for pair in pairs])
    if measure == data.DIFFERENCE:
        yield from distant_values({pair.part.label: pair.y for pair in pairs}, y.label)
        if y.described.kind == "gene" and len(labels) < len(pairs):
            yield (
                f"{y.label} is standardized in {listing(labels)}, but in log2 units elsewhere, so "
                "the pooled difference mixes two units. Read each cohort's own."
            )
    if measure == data.HAZARD_RATIO and x.described.scale is Scale.QUANTITY:
        spreads = {p.part.label: p.residuals(p.x.values).std() / p.x.values.std() for p in pairs}
        if wide := [label for label, share in spreads.items() if share < LEAST_SPREAD_WITHIN]:
            yield (
                f"In {listing(wide)}, much of the standard deviation of {x.label} lies between "
                "datasets or covariates. The hazard ratio for it overstates that for two patients "
                "who are alike in those, although the cohort's p-value holds."
            )
