"""The comparison's figures of one target. One that would have nothing to show is not drawn."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison, MethodResult, NestedError
from prodselect.comparison.judgement import selected_genes
from prodselect.core.wording import count_of, short_label
from prodselect.report.answer_figures import draw_answer_figures
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure

GENES_IN_HEAT_MAP = 15
GENES_IN_PATH = 40  # of the selected genes, and of the others
BLUE, ORANGE = PALETTE[:2]


def draw_target_figures(
    answer: AnswerData, result: Comparison | None, folder: Path, processes: int = 1
) -> None:
    """A second process halves the time, at the end of a run when its core would be idle."""
    folder.mkdir(parents=True, exist_ok=True)
    if result and processes > 1:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as other:
            drawn = other.submit(_draw_method_figures, result, folder)
            draw_answer_figures(answer, folder)
            return drawn.result()
    draw_answer_figures(answer, folder)
    if result:
        _draw_method_figures(result, folder)


def _draw_method_figures(result: Comparison, folder: Path) -> None:
    _draw_prediction(result, folder)
    _draw_correlations(result, folder)
    _draw_scree(result, folder)
    _draw_paths(result, folder)


def _draw_prediction(result: Comparison, folder: Path) -> None:
    errors: dict[str, NestedError] = {m.name: m for m in result.methods}
    names = [f"{m.label} ({count_of(len(m.genes), 'gene')})" for m in result.methods]
    plain = [method.cmse for method in result.methods]
    if result.all_genes:
        errors["all_genes"] = result.all_genes
        names, plain = [*names, "All genes, none selected"], [*plain, math.nan]
    rows, nested = np.arange(len(names)), [error.nested_cmse for error in errors.values()]
    margins = [2 * error.nested_gain_se for error in errors.values()]
    size = 5.6, 1.25 + 0.27 * max(len(names), 2)
    with saved_figure(*png_and_svg(folder, "prediction"), size=size) as figure:
        panel = figure.subplots()
        marks: dict[str, Any] = {
            "CMSE (flatters)": panel.plot(plain, rows, "o", color=ORANGE, mfc="white")[0],
            "Nested CMSE": panel.errorbar(nested, rows, xerr=margins, fmt="o", color=BLUE),
            "The mean alone": panel.axvline(result.mean_only_cmse, color=GREY, ls="--", zorder=1),
        }
        panel.set_yticks(rows, names)
        panel.set(xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
        panel.set_xlabel(f"Squared error for {short_label(result.label)} (lower is better)")
        panel.grid(axis="y", alpha=0.3)
        figure.legend(marks.values(), marks, loc="outside upper right", ncols=3)


def _draw_correlations(result: Comparison, folder: Path) -> None:
    genes = selected_genes(result, result.methods)[:GENES_IN_HEAT_MAP]
    if not genes:
        return
    position = {gene: index for index, gene in enumerate(result.target_correlations)}
    order = [position[gene.name] for gene in genes]
    matrix = np.ones((len(genes) + 1, len(genes) + 1))
    matrix[0, 1:] = matrix[1:, 0] = [gene.correlation for gene in genes]
    matrix[1:, 1:] = np.array(result.correlation_matrix)[np.ix_(order, order)]
    names = [short_label(name, 14) for name in (result.label, *(gene.name for gene in genes))]
    side = 2.3 + 0.12 * len(names)
    with saved_figure(*png_and_svg(folder, "correlations"), size=(side + 0.8, side)) as figure:
        panel = figure.subplots()
        image = panel.imshow(matrix, "RdBu_r", vmin=-1, vmax=1, interpolation="none", aspect="auto")
        panel.set_xticks(range(len(names)), names, rotation=90)
        panel.set_yticks(range(len(names)), names)
        panel.tick_params(length=0)
        panel.spines[:].set_visible(False)
        for target in panel.get_xticklabels()[0], panel.get_yticklabels()[0]:
            target.set_fontweight("bold")
        figure.colorbar(image, label="Correlation", shrink=0.7, ticks=[-1, 0, 1])


def _draw_scree(result: Comparison, folder: Path) -> None:
    method = next((method for method in result.methods if method.singular_values), None)
    if method is None:
        return
    values = method.singular_values
    colours = [ORANGE if index < method.q else GREY for index in range(len(values))]
    with saved_figure(*png_and_svg(folder, "scree"), size=(4.2, 2.4)) as figure:
        panel = figure.subplots()
        panel.bar(range(1, len(values) + 1), values, color=colours)
        panel.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        panel.set(xlabel="Component of the screened genes", ylabel="Singular value")
        panel.set_xlim(0.4, len(values) + 0.6)
        panel.set_title(f"{method.label} removes q = {method.q}", color=ORANGE)


def _draw_paths(result: Comparison, folder: Path) -> None:
    methods = [method for method in result.methods if method.path]
    if not methods:
        return
    columns = len(methods) if len(methods) < 4 else 2 if len(methods) == 4 else 3
    rows = math.ceil(len(methods) / columns)
    width, height = 0.5 + 2.5 * columns, 0.45 + 1.9 * rows
    with saved_figure(*png_and_svg(folder, "paths"), size=(width, height)) as figure:
        # Fixed margins: solving a layout for this many panels costs more than drawing them.
        figure.set_layout_engine(None)
        margins = {"left": 0.75 / width, "right": 1 - 0.1 / width, "wspace": 0.3}
        margins |= {"bottom": 0.55 / height, "top": 1 - 0.28 / height, "hspace": 0.42}
        grid = figure.add_gridspec(rows, columns, **margins)
        for index, method in enumerate(methods):
            _draw_path(figure.add_subplot(grid[index]), method)
        figure.supxlabel("Penalty: log10 λ, from strict to lax", size="medium")
        figure.supylabel("Standardized coefficient", x=0.08 / width, size="medium")


def _draw_path(panel: Axes, method: MethodResult) -> None:
    x, chosen = np.log10(method.lambdas), set(method.genes)
    selected = [gene for gene in method.genes if gene in method.path][:GENES_IN_PATH]
    others = [gene for gene in method.path if gene not in chosen][:GENES_IN_PATH]
    for genes, colour, width in (others, "#c4c4c4", 0.5), (selected, BLUE, 0.9):
        # Gaps join the curves into one line, which draws much faster than a line for each.
        curves = np.array([value for gene in genes for value in (*method.path[gene], math.nan)])
        moves = np.abs(curves) > 0  # stretches at zero are left out
        curves[~(moves | np.roll(moves, 1) | np.roll(moves, -1))] = math.nan
        panel.plot(np.tile([*x, math.nan], len(genes)), curves, color=colour, lw=width)
    if method.step is not None:
        panel.axvline(x[method.step], color=ORANGE, ls="--")
    panel.invert_xaxis()
    panel.locator_params(nbins=3)
    panel.set_title(f"{method.label}: {count_of(len(method.genes), 'gene')}", y=1)
