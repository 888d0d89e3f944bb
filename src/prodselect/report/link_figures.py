"""The figures of one chosen link, by the names of their files."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from prodselect.core.wording import short_label
from prodselect.link import data
from prodselect.link.data import LinkData, LinkVariable, PairedValues, Scale
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_question import question_note
from prodselect.report.figure_style import NothingToDrawError, styled
from prodselect.report.figure_text import estimate_text, p_text
from prodselect.report.link_forest_figure import link_forest_figure
from prodselect.report.link_text import measure_words
from prodselect.report.sample_figure import Pairs, sample_figure
from prodselect.report.survival_figure import HALVES, Curves, survival_figure

MOST_PANELS = 12
_SHORT = {data.PEARSON: "r =", data.ODDS_RATIO: "Odds ratio", data.HAZARD_RATIO: "HR"}


def draw_link_figures(link: LinkData, folder: Path) -> None:
    figures = {
        "samples": link_sample_figure,
        "survival": link_survival_figure,
        "forest": link_forest_figure,
    }
    write_figures(folder, {name: partial(draw, link) for name, draw in figures.items()})


@styled
def link_sample_figure(link: LinkData) -> Figure:
    if link.y.scale is Scale.SURVIVAL:
        raise NothingToDrawError(
            f"{link.y.label} is a time to an event, which a scatter plot would misrepresent. "
            "Use plot.survival."
        )
    cohorts, columns, of_cohorts = _largest(link)
    note = f"Above each panel is {measure_words(link)}, with its 95% interval and p-value."
    if link.x.scale is Scale.QUANTITY:
        note += " Any orange crosses lie over three standard deviations from either mean."
    elif link.y.scale is Scale.QUANTITY:
        note += " Boxes span the quartiles, and whiskers reach up to 1.5 times that range."
    panels = [_pairs(link, cohort) for cohort in cohorts]
    return sample_figure(panels, columns, f"{note} {_about(link)} {of_cohorts}")


@styled
def link_survival_figure(link: LinkData) -> Figure:
    if link.y.scale is not Scale.SURVIVAL:
        raise NothingToDrawError(
            f"Neither {link.x.label} nor {link.y.label} is a time to an event. Use plot.scatter."
        )
    cohorts, columns, of_cohorts = _largest(link)
    note = f"Kaplan-Meier curves of {link.y.label} by {link.x.label}, with ticks at censored times."
    if link.x.scale is Scale.LEVELS:  # a long name is cut short beside the numbers at risk
        note += " Blue is {}, and orange is {}.".format(*cohorts[0].x_levels)
    else:
        note += " High is above the median of the sample's dataset."
    note += f" HR is Cox's {link.meaning}, with its 95% interval."
    panels = [_curves(link, cohort) for cohort in cohorts]
    return survival_figure(panels, columns, link.y.label, f"{note} {_about(link)} {of_cohorts}")


def _largest(link: LinkData) -> tuple[list[PairedValues], int, str]:
    """The cohorts to draw, how many go in a row, and a sentence if those are not all."""
    largest = sorted(link.values, key=lambda cohort: -len(cohort.x))[:MOST_PANELS]
    cohorts = [cohort for cohort in link.values if cohort in largest]
    sentence = f"These are the {MOST_PANELS} largest of {len(link.values):,} cohorts."
    columns = 2 if len(cohorts) == 4 else min(len(cohorts), 3)
    return cohorts, columns, sentence * (len(link.values) > MOST_PANELS)


def _about(link: LinkData) -> str:
    return f"The estimates allow only for a cohort's own covariates. {question_note(link, False)}"


def _plain_row(table: pd.DataFrame, cohort: PairedValues) -> Any:
    return table[(table["model"] == data.PLAIN) & (table["cohort"] == cohort.cohort)].iloc[0]


def _effect(link: LinkData, cohort: PairedValues) -> tuple[str, float]:
    row = _plain_row(link.table[link.table["measure"] == link.measure], cohort)
    name = _SHORT.get(link.measure, "Difference")
    name += " per SD" * (link.measure in data.RATIOS and link.x.scale is Scale.QUANTITY)
    numbers = estimate_text(row["estimate"], row["low"], row["high"], link.measure in data.RATIOS)
    return f"{name} {numbers}", row["p_value"]


def _pairs(link: LinkData, cohort: PairedValues) -> Pairs:
    effect, p_value = _effect(link, cohort)
    notes = effect, f"{p_text(p_value)}, n = {len(cohort.x):,}"
    x_levels = cohort.x_levels if link.x.scale is Scale.LEVELS else []
    is_shares = link.y.scale is Scale.LEVELS
    up = f"% with {link.y.label} = {cohort.y_levels[1]}" if is_shares else _axis(link.y)
    x, y = np.array(cohort.x), np.array(cohort.y)
    return Pairs(cohort.label, x, y, _axis(link.x), up, notes, x_levels, is_shares)


def _axis(variable: LinkVariable) -> str:
    return variable.label + f" ({variable.unit})" * bool(variable.unit)


def _curves(link: LinkData, cohort: PairedValues) -> Curves:
    test = _plain_row(link.tests[link.tests["test"] == data.LOG_RANK], cohort)
    return Curves(
        f"{short_label(link.x.label, 16)} in {cohort.label}",
        np.array(cohort.y),
        np.array(cohort.events),
        np.array(cohort.is_high),
        cohort.unit,
        (_effect(link, cohort)[0], p_text(test["p_value"], "Log-rank p = ")),
        cohort.x_levels if link.x.scale is Scale.LEVELS else HALVES,
    )
