"""The leading genes against the target, sample by sample, drawn as suits the kind of target."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from prodselect.answer.data import AnswerData, CohortValues
from prodselect.core.wording import short_label
from prodselect.regression.survival import kaplan_meier
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure

BLUE, ORANGE = PALETTE[:2]
PANELS_IN_A_ROW, MOST_PANELS, OUTLYING, MOST_BOXES = 6, 18, 3, 5
HALVES = {"Gene at or below its median": BLUE, "Gene above its median": ORANGE}


def draw_samples(answer: AnswerData, folder: Path) -> None:
    cohorts = answer.values
    drawn = [gene for gene in answer.layers.leading[:12] if any(gene in c.genes for c in cohorts)]
    if not (genes := drawn[: MOST_PANELS // max(len(cohorts), 2)]):
        return
    # With several cohorts, each has a row. One alone fills the rows with genes.
    columns = min(PANELS_IN_A_ROW, len(genes))
    genes = genes[:columns] if cohorts[1:] else genes
    rows = len(cohorts) if cohorts[1:] else math.ceil(len(genes) / columns)
    is_survival, target = bool(cohorts[0].events), short_label(answer.label, 20)
    is_boxed = bool(answer.effect) and all(len(set(c.target)) <= MOST_BOXES for c in cohorts)
    is_scatter, legend = not (is_survival or is_boxed), 0.3 * is_survival
    width, height = 0.75 + 1.4 * max(columns, 3 * is_survival), 0.1 + 1.75 * rows + legend
    with saved_figure(*png_and_svg(folder, "leading"), size=(width, height)) as figure:
        # Fixed margins: solving a layout for this many panels costs more than drawing them.
        figure.set_layout_engine(None)
        margins = {"left": 0.7 / width, "right": 1 - 0.05 / width, "wspace": 0.25}
        margins |= {"bottom": (0.45 + legend) / height, "top": 1 - 0.25 / height, "hspace": 0.55}
        grid = figure.add_gridspec(rows, columns, **margins)
        for position, (cohort, gene) in enumerate((c, g) for c in cohorts for g in genes):
            panel, symbol = figure.add_subplot(grid[position]), answer.symbol_of(gene)
            panel.tick_params(labelsize="x-small", length=2, pad=1)
            panel.locator_params(nbins=3)
            panel.set_title(short_label(symbol, 16), weight="bold", y=1, pad=3)
            if gene not in cohort.genes:
                panel.text(0.5, 0.5, "not measured", ha="center", c=GREY, transform=panel.transAxes)
                panel.set(xticks=[], yticks=[])
            elif is_survival:
                _draw_survival(panel, np.array(cohort.genes[gene]), cohort)
            elif is_boxed:
                _draw_boxes(panel, np.array(cohort.genes[gene]), cohort)
            else:
                _draw_pairs(panel, np.array([cohort.genes[gene], cohort.target]))
            across = "Time" if is_survival else "log2 value" if is_scatter else target
            up = "Share without event" if is_survival else target if is_scatter else "log2 value"
            panel.set_xlabel(across, labelpad=1, size="small")
            if not position % columns:
                panel.set_ylabel(f"{short_label(cohort.label, 20)}\n{up}", size="small")
        if is_survival:
            marks = [Line2D([], [], color=colour) for colour in HALVES.values()]
            figure.legend(marks, HALVES, loc="lower center", ncols=2)


def _draw_pairs(panel: Axes, points: np.ndarray) -> None:
    centred = points - points.mean(axis=1, keepdims=True)
    extreme = (np.abs(centred) > OUTLYING * points.std(axis=1, keepdims=True)).any(axis=0)
    size = 2.2 if extreme.size < 400 else 1.5
    panel.plot(*points[:, ~extreme], "o", ms=size, mew=0, alpha=0.55, color=BLUE, rasterized=True)
    panel.plot(*points[:, extreme], "x", ms=4, color=ORANGE)


def _draw_boxes(panel: Axes, values: np.ndarray, cohort: CohortValues) -> None:
    levels, level_of = np.unique(cohort.target, return_inverse=True)
    x = level_of + np.random.default_rng(0).uniform(-0.22, 0.22, values.size)
    panel.plot(x, values, "o", ms=2, mew=0, alpha=0.5, color=BLUE, rasterized=True)
    boxes, places = [values[level_of == at] for at in range(levels.size)], range(levels.size)
    line = {"color": "black", "lw": 1.2}
    panel.boxplot(boxes, positions=places, widths=0.6, showfliers=False, medianprops=line)
    names = [short_label(name, 11) for name in cohort.levels] or [f"{level:g}" for level in levels]
    panel.set_xticks(places, names)


def _draw_survival(panel: Axes, values: np.ndarray, cohort: CohortValues) -> None:
    times, events = np.array(cohort.target), np.array(cohort.events)
    is_high = values > np.median(values)
    for half, colour in zip((~is_high, is_high), HALVES.values(), strict=True):
        x, y = kaplan_meier(times[half], events[half])
        panel.step([0, *x], [1, *y], where="post", color=colour, lw=1.1)
        is_censored = np.isin(x, times[half & ~events])
        panel.plot(x[is_censored], y[is_censored], "|", ms=3, mew=0.4, color=colour)
    panel.set(xlim=(0, None), ylim=(0, 1.03))
