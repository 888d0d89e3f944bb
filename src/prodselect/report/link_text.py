"""A link in words: how it was read, what could make it wrong, and the verdict."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from prodselect.core.wording import UNDEFINED, chance, count_of, listing, percent
from prodselect.link import data
from prodselect.link.checks import ALPHA
from prodselect.link.data import Background, LinkData, Scale
from prodselect.report.interval_text import interval_numbers
from prodselect.report.paper_tables import Grid
from prodselect.report.reading_text import Opening, cohort_warnings, reading_line

HETEROGENEOUS_BELOW = 0.1  # the usual level for Cochran's Q, which has little power
USUAL_FROM = 0.05  # of the genes or random signatures; if so many do as well, the link is no rarity
MOST_COHORTS = 8  # beyond that, the terminal's table has only the pooled rows


class _Finding(NamedTuple):
    """One model's rows of the leading measure."""

    cohorts: Any
    fixed: Any
    random: Any
    is_heterogeneous: bool  # if so, the verdict rests on random effects

    @classmethod
    def of(cls, table: Any, model: str, is_heterogeneous: bool = False) -> Self | None:
        rows = table[(table["model"] == model) & (table["measure"] != data.SPEARMAN)]
        if not len(rows):
            return None
        fixed, random = (rows[rows["cohort"] == name].iloc[0] for name in (data.FIXED, data.RANDOM))
        is_heterogeneous |= bool(fixed["heterogeneity_p_value"] < HETEROGENEOUS_BELOW)
        return cls(rows.dropna(subset="weight"), fixed, random, is_heterogeneous)

    @property
    def pooled(self) -> Any:
        """The row that the verdict rests on."""
        return self.random if self.is_heterogeneous else self.fixed

    @property
    def sign(self) -> int:
        """0 unless the pooled effect is significant, or every cohort's own is, in one direction."""
        is_in_all = self.cohorts["p_value"].max() < ALPHA and not self.opposed
        is_shown = is_in_all or self.pooled["p_value"] < ALPHA
        return (1 if self.pooled["z"] > 0 else -1) * bool(is_shown)

    @property
    def basis(self) -> str:
        """Why it counts as shown, if its pooled p-value does not say so."""
        is_apart = self.sign and self.pooled["p_value"] >= ALPHA
        return ", but significant in each cohort on its own" * bool(is_apart)

    @property
    def showing(self) -> Any:
        """The cohorts whose own effect passes Bonferroni's rule."""
        return self.cohorts[self.cohorts["p_value"] < ALPHA / len(self.cohorts)]

    @property
    def opposed(self) -> list[str]:
        """The labels of the cohorts whose effect has the other sign than the pooled one."""
        return self.cohorts.loc[self.cohorts["z"] * self.pooled["z"] < 0, "label"].tolist()

    @property
    def exception(self) -> str:
        return f", though it has the other sign in {listing(self.opposed, 3)}" * bool(self.opposed)


def link_title(link: LinkData) -> str:
    return f"{link.x.label} and {link.y.label}"


def measure_words(link: LinkData) -> str:
    """An answer's correlations are of ranks, so a link's says which it is."""
    return "Pearson's correlation" if link.measure == data.PEARSON else f"the {link.meaning}"


def row_numbers(row: Any) -> list[str]:
    """The estimate and the ends of its interval, of a row of the table. A missing one is empty."""
    values = row["estimate"], row["low"], row["high"]
    texts = interval_numbers(*values, row["measure"] in data.RATIOS)
    return [text.replace("nan", "") for text in texts]


def link_warnings(link: LinkData) -> list[str]:
    """What could make the link wrong, and nothing routine."""
    of_variables = (str(decision) for decision in link.decisions if decision.is_warning)
    of_cohorts = cohort_warnings([account for account in link.accounts if account.is_scanned])
    return list(dict.fromkeys([*link.outcome_warnings, *of_variables, *of_cohorts]))


def link_opening(link: LinkData) -> Opening:
    return Opening(list(map(reading_line, link.accounts)), link_warnings(link))


def verdict(link: LinkData) -> str:
    """The plain link; whether it outlasts the adjustment and the patterns; how unusual it is."""
    plain = _Finding.of(link.table, data.PLAIN)
    assert plain
    unusual = map(_how_unusual, link.backgrounds[-1:])
    return " ".join([_plain_sentence(link, plain), _further_sentence(link, plain), *unusual])


def link_grid(link: LinkData) -> Grid:
    """The table, without the pooled rows of one cohort, or the single rows of very many."""
    body = []
    for (model, measure), rows in link.table.groupby(["model", "measure"], sort=False):
        count = len(rows) - 2
        is_brief = count > MOST_COHORTS or measure == data.SPEARMAN
        shown = rows.iloc[:1] if count == 1 else rows.iloc[-2:] if is_brief else rows
        heading = f"{model}{', ranks' * (measure == data.SPEARMAN)}".replace("_", " ")
        for at, (_, row) in enumerate(shown.iterrows()):
            i2 = percent(row["i2"]).replace(UNDEFINED, "")
            cells = [row["label"], f"{row['samples']:,}", _estimate(row), _interval(row)]
            body.append([heading * (not at), *cells, chance(row["p_value"]), i2])
    return Grid(["Model", "Cohort", "Samples", "Estimate", "95% interval", "p", "I²"], body)


def _plain_sentence(link: LinkData, plain: _Finding) -> str:
    row, count = plain.pooled, len(plain.cohorts)
    size = count_of(row["samples"], "sample") + f" of {count:,} cohorts" * (count > 1)
    size += f" with {link.where}" * bool(link.where)
    if is_survival := link.y.scale is Scale.SURVIVAL:
        size += f" ({count_of(int(row['events']), 'event')})"
    numbers = f"95% interval {_interval(row)}, {_p(row['p_value'])}{plain.basis}"
    if is_survival:
        log_rank = link.tests.loc[link.tests["cohort"] == data.STRATIFIED, "p_value"].iloc[-1]
        split = " at the median" * (link.x.scale is not Scale.LEVELS)
        has_covariates = any(each.covariates for each in link.accounts if each.is_scanned)
        numbers += f"; log-rank {_p(log_rank)}{split}" + ", without covariates" * has_covariates
    effect = f"{_estimate(row)} ({numbers})"
    if not plain.is_heterogeneous:
        exception = plain.exception * bool(plain.sign)
        return f"{_claim(link, plain)}: in {size}, {measure_words(link)} is {effect}{exception}."
    ends = plain.cohorts.sort_values("estimate").iloc[[0, -1]]
    low, high = (f"{_estimate(end)} in {end['label']}" for _, end in ends.iterrows())
    claim, showing = f"No common link is shown between {link_title(link)}", plain.showing
    if showing["z"].min() < 0 < showing["z"].max():
        claim = f"The cohorts disagree on the link of {link_title(link)}"
    elif plain.sign:
        how = "not in every cohort" if plain.opposed else "not equally in all cohorts"
        claim = f"{_claim(link, plain)}, but {how}"
    elif len(showing):
        claim += f", though one is in {listing(showing['label'], 3)}"
    return (
        f"{claim}: in {size}, {measure_words(link)} runs from {low} to {high} (I² "
        f"{percent(row['i2'])}), and by random effects it is {effect}."
    )


def _claim(link: LinkData, plain: _Finding) -> str:
    x, y, is_up = link.x.label, link.y.label, plain.sign > 0
    if not plain.sign:
        return f"No link is shown between {x} and {y}"
    has_levels, first = link.x.scale is Scale.LEVELS, link.values[0]
    where = f"where {x} is {first.x_levels[1]}" if has_levels else f"where {x} is higher"
    if link.y.scale is Scale.SURVIVAL:
        return f"The event of {y} comes {'earlier' if is_up else 'later'} {where}"
    if link.y.scale is Scale.LEVELS:
        return f"{y} is {'more' if is_up else 'less'} often {first.y_levels[1]} {where}"
    if has_levels:
        return f"{y} is {'higher' if is_up else 'lower'} {where}"
    return f"{y} {'rises' if is_up else 'falls'} with {x}"


def _further_sentence(link: LinkData, plain: _Finding) -> str:
    clauses = list(_further_clauses(link, plain))
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _further_clauses(link: LinkData, plain: _Finding) -> Iterator[str]:
    before = plain
    if adjusted := _Finding.of(link.table, data.ADJUSTED, plain.is_heterogeneous):
        row = adjusted.pooled
        numbers = f"{_estimate(row)}, {_interval(row)}, {_details(adjusted, plain)}"
        same = plain
        if link.complete_cases is not None:
            same = _Finding.of(link.complete_cases, data.PLAIN, plain.is_heterogeneous) or plain
        fate = _fate(link, adjusted, plain)
        if plain.sign and not (adjusted.sign or same.sign):
            fate = "the link is not shown, but neither is it without that in the samples left"
        yield f"adjusted for {listing(link.adjusted_for)}, {fate} ({numbers})"
        before = adjusted
    if beyond := _Finding.of(link.table, data.BEYOND_PATTERNS):
        fate = _fate(link, beyond, before if before.sign else plain)
        yield f"beyond the patterns that many genes share, {fate} ({_details(beyond, before)})"
    else:
        yield f"it could not be tested beyond the shared patterns, because {link.untested_because}"


def _fate(link: LinkData, finding: _Finding, before: _Finding) -> str:
    if not finding.sign:
        if finding.fixed["heterogeneity_p_value"] < HETEROGENEOUS_BELOW and len(finding.showing):
            return "the cohorts differ, and no common link is shown"
        return "the link is no longer shown" if before.sign else "none is shown"
    fate = "the link holds" if finding.sign == before.sign else "the link reverses"
    if not before.sign:
        fate = (
            f"a link appears, in which {_claim(link, finding).replace('The event', 'the event', 1)}"
        )
    return fate + finding.exception


def _details(finding: _Finding, before: _Finding) -> str:
    row = finding.pooled
    text = _p(row["p_value"])
    if finding.is_heterogeneous and len(finding.cohorts) > 1:
        text += f" by random effects, I² {percent(row['i2'])}{finding.basis}"
    is_fewer = row["samples"] < before.pooled["samples"]
    return text + f", in {count_of(row['samples'], 'sample')}" * bool(is_fewer)


def _how_unusual(background: Background) -> str:
    tried, count = f"{background.tried:,} other genes", background.as_strong
    if background.size:
        tried = f"{background.tried:,} random signatures of {count_of(background.size, 'gene')}"
    among = f"{count:,} ({percent(background.share)})" if count else "none"
    end = ", so it does not stand out" * (background.share >= USUAL_FROM)
    verb = "go" if count > 1 else "goes"
    start = "With that adjustment, of" if background.model == data.ADJUSTED else "Of"
    return (
        f"{start} {tried}, {among} {verb} as closely with {background.against} as "
        f"{background.subject} does{end}."
    )


def _estimate(row: Any) -> str:
    return row_numbers(row)[0] or UNDEFINED


def _interval(row: Any) -> str:
    return " to ".join(end or UNDEFINED for end in row_numbers(row)[1:])


def _p(value: float) -> str:
    text = chance(value)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"
