"""The comparison's figures of one target. One that would have nothing to show is not drawn."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison, MethodResult, NestedError
from prodselect.comparison.judgement import selected_genes
from prodselect.core.wording import count_of
from prodselect.report.answer_figures import draw_answer_figures
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_style import (
    BLUE,
    GREY,
    LIGHT_GREY,
    ONE_COLUMN,
    ORANGE,
    TWO_COLUMNS,
    NothingToDrawError,
    new_figure,
    styled,
)
from prodselect.report.figure_text import SMALL, fitted
from prodselect.report.heat_map_figure import correlation_figure

GENES_IN_HEAT_MAP = 15
GENES_IN_PATH = 40  # of the selected genes, and of the others


def draw_target_figures(
    answer: AnswerData,
    result: Comparison | None,
    folder: Path,
    processes: int = 1,
    ranks: bool = True,
) -> None:
    """A second process halves the time, at the end of a run when its core would be idle."""
    folder.mkdir(parents=True, exist_ok=True)
    if result and processes > 1:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as other:
            drawn = other.submit(_draw_method_figures, result, folder)
            draw_answer_figures(answer, folder, ranks)
            return drawn.result()
    draw_answer_figures(answer, folder, ranks)
    if result:
        _draw_method_figures(result, folder)


def _draw_method_figures(result: Comparison, folder: Path) -> None:
    figures = {
        "prediction": prediction_figure,
        "correlations": selected_correlation_figure,
        "scree": scree_figure,
        "paths": path_figure,
    }
    write_figures(folder, {name: partial(draw, result) for name, draw in figures.items()})


@styled
def prediction_figure(result: Comparison) -> Figure:
    errors: dict[str, NestedError] = {m.name: m for m in result.methods}
    names = [f"{fitted(m.label, 1.1)} ({count_of(len(m.genes), 'gene')})" for m in result.methods]
    plain = [method.cmse for method in result.methods]
    if result.all_genes:
        errors["all_genes"] = result.all_genes
        names, plain = [*names, "All genes, none selected"], [*plain, math.nan]
    rows, nested = np.arange(len(names)), [error.nested_cmse for error in errors.values()]
    margins = [2 * error.nested_gain_se for error in errors.values()]
    figure = new_figure(ONE_COLUMN, 0.85 + 0.19 * max(len(names), 2))
    panel = figure.subplots()
    marks: dict[str, Any] = {
        "CMSE (flatters)": panel.plot(plain, rows, "o", color=ORANGE, mfc="white")[0],
        "Nested CMSE": panel.errorbar(nested, rows, xerr=margins, fmt="o", color=BLUE),
        "The mean alone": panel.axvline(result.mean_only_cmse, color=GREY, ls="--", zorder=1),
    }
    panel.set_yticks(rows, names)
    panel.set(xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
    panel.set_xlabel(fitted(result.label, 1.6, form="Squared error for {}") + "\n(lower is better)")
    panel.locator_params(axis="x", nbins=4)
    panel.grid(axis="y", alpha=0.3, lw=0.5)
    figure.legend(marks.values(), marks, loc="outside upper right", ncols=3, fontsize=SMALL)
    return figure


@styled
def selected_correlation_figure(result: Comparison) -> Figure:
    genes = selected_genes(result, result.methods)[:GENES_IN_HEAT_MAP]
    if not genes:
        raise NothingToDrawError("No method selected a gene.")
    position = {gene: index for index, gene in enumerate(result.target_correlations)}
    order = [position[gene.name] for gene in genes]
    matrix = np.ones((len(genes) + 1, len(genes) + 1))
    matrix[0, 1:] = matrix[1:, 0] = [gene.correlation for gene in genes]
    matrix[1:, 1:] = np.array(result.correlation_matrix)[np.ix_(order, order)]
    return correlation_figure(matrix, [result.label, *(gene.name for gene in genes)])


@styled
def scree_figure(result: Comparison) -> Figure:
    method = next((method for method in result.methods if method.singular_values), None)
    if method is None:
        raise NothingToDrawError("No method removed components.")
    values, figure = method.singular_values, new_figure(ONE_COLUMN, 2)
    colours = [ORANGE if index < method.q else GREY for index in range(len(values))]
    panel = figure.subplots()
    panel.bar(range(1, len(values) + 1), values, color=colours)
    panel.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    panel.set(xlabel="Component of the screened genes", ylabel="Singular value")
    panel.set_xlim(0.4, len(values) + 0.6)
    panel.set_title(f"{method.label} removes q = {method.q}", color=ORANGE)
    return figure


@styled
def path_figure(result: Comparison) -> Figure:
    methods = [method for method in result.methods if method.path]
    if not methods:
        raise NothingToDrawError("No method has a path.")
    rows = math.ceil(len(methods) / 4)
    columns = math.ceil(len(methods) / rows)
    width, height = TWO_COLUMNS if methods[1:] else ONE_COLUMN, 0.3 + 1.7 * rows
    # Fixed margins: solving a layout for this many panels costs more than drawing them.
    figure = new_figure(width, height, None)
    margins = {"left": 0.6 / width, "right": 1 - 0.12 / width, "wspace": 0.1 * columns}
    margins |= {"bottom": 0.4 / height, "top": 1 - 0.22 / height, "hspace": 0.36}
    grid = figure.add_gridspec(rows, columns, **margins)
    for index, method in enumerate(methods):
        _draw_path(figure.add_subplot(grid[index]), method)
    figure.supxlabel("Penalty: log10 λ, from strict to lax", y=0.05 / height)
    figure.supylabel("Standardized coefficient", x=0.05 / width)
    return figure


def _draw_path(panel: Axes, method: MethodResult) -> None:
    x, chosen = np.log10(method.lambdas), set(method.genes)
    selected = [gene for gene in method.genes if gene in method.path][:GENES_IN_PATH]
    others = [gene for gene in method.path if gene not in chosen][:GENES_IN_PATH]
    for genes, colour, width in (others, LIGHT_GREY, 0.4), (selected, BLUE, 0.7):
        # Gaps join the curves into one line, which draws much faster than a line for each.
        curves = np.array([value for gene in genes for value in (*method.path[gene], math.nan)])
        moves = np.abs(curves) > 0  # stretches at zero are left out
        curves[~(moves | np.roll(moves, 1) | np.roll(moves, -1))] = math.nan
        panel.plot(np.tile([*x, math.nan], len(genes)), curves, color=colour, lw=width)
    if method.step is not None:
        panel.axvline(x[method.step], color=ORANGE, ls="--")
    panel.invert_xaxis()
    panel.locator_params(nbins=3)
    panel.tick_params(labelsize=SMALL)
    panel.set_title(f"{fitted(method.label, 1)}: {count_of(len(method.genes), 'gene')}")
