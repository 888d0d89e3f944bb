"""The figures of the cohort. Their size does not grow with the number of samples or of groups."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from prodselect.cohort.covariates import Covariate, read_covariate
from prodselect.config.settings import CovariateSettings
from prodselect.core.wording import percent
from prodselect.regression.arraytypes import Floats
from prodselect.regression.spectrum import leading_spectrum
from prodselect.regression.submatrix import Submatrix
from prodselect.report.figure_files import write_figures
from prodselect.report.figure_style import (
    GREY,
    LIGHT_GREY,
    ONE_COLUMN,
    PALETTE,
    POINTS_AS_VECTORS,
    TWO_COLUMNS,
    NothingToDrawError,
    new_figure,
    styled,
)
from prodselect.report.figure_text import SMALL, fitted
from prodselect.sources.samples import Sample

GROUPS_SHOWN = 7
COVARIATES_SHOWN = 5
DATASETS_NAMED = 12
CROWDED = 1000  # samples


def draw_cohort_figures(
    samples: Iterable[Sample],
    values: Floats,
    percentiles: Sequence[Sequence[float]],
    covariates: CovariateSettings,
    max_gnuse: float | None,
    folder: Path,
) -> None:
    """`values` (genes by samples) and `percentiles` are those of the samples that are in."""
    members: list[Sample] = []
    gnuse: dict[bool, list[float]] = {False: [], True: []}
    for sample in samples:
        if sample.gnuse is not None and math.isfinite(sample.gnuse):
            gnuse[bool(sample.dropped)].append(sample.gnuse)
        if not sample.dropped:
            members.append(sample)
    datasets = [sample.dataset for sample in members]
    names = [name for name in covariates.names if name != "dataset"][:COVARIATES_SHOWN]
    fields = [read_covariate(members, name, name in covariates.categorical) for name in names]
    if not fields or len(set(datasets)) > 1:
        fields.insert(0, Covariate("dataset", datasets, None))
    figures = {
        "distributions": partial(distribution_figure, np.array(percentiles), datasets),
        "components": partial(component_figure, values, fields),
        "gnuse": partial(gnuse_figure, gnuse[False], gnuse[True], max_gnuse),
    }
    write_figures(folder, figures)


@styled
def distribution_figure(percentiles: Floats, datasets: list[str]) -> Figure:
    sizes = Counter(datasets)
    place = {name: index for index, name in enumerate(sizes)}
    order = np.lexsort((percentiles[:, 2], np.array([place[name] for name in datasets])))
    low, lower, median, upper, high = np.repeat(percentiles[order], 2, axis=0).T
    x = np.repeat(np.arange(order.size + 1), 2)[1:-1]
    ends = np.cumsum(list(sizes.values()))
    figure = new_figure(TWO_COLUMNS, 2.5)
    panel = figure.subplots()
    band: dict[str, Any] = {"fc": PALETTE[0], "rasterized": 5 * order.size > POINTS_AS_VECTORS}
    panel.fill_between(x, low, high, alpha=0.2, label="5th to 95th percentile", **band)
    panel.fill_between(x, lower, upper, alpha=0.4, label="Middle half", **band)
    panel.plot(x, median, color="black", lw=1, label="Median")
    panel.set(xlim=(0, order.size), ylabel="log2 value")
    panel.set_xlabel("Samples, by dataset and then by median")
    if len(sizes) <= DATASETS_NAMED:
        middles = ends - np.array(list(sizes.values())) / 2
        is_roomy = np.diff(middles).min(initial=order.size) > order.size / 6
        # Upright names take the least room, and a dataset too narrow even for that has none.
        named = {
            at: fitted(name, 1)
            for at, name in zip(middles, sizes, strict=True)
            if sizes[name] > order.size / 50
        }
        panel.set_xticks(list(named), list(named.values()), rotation=0 if is_roomy else 90)
        for end in ends[:-1]:
            panel.axvline(end, color=GREY, lw=0.6)
    figure.legend(loc="outside upper right", ncols=3)
    return figure


@styled
def component_figure(values: Floats, fields: list[Covariate]) -> Figure:
    n = values.shape[1]
    spectrum = leading_spectrum(Submatrix.of(values.T), 2)
    if spectrum.values.size < 2:
        raise NothingToDrawError("The samples have fewer than two components.")
    scores = spectrum.vectors[:, :2] * np.sqrt(spectrum.values[:2])
    # A component's sign is arbitrary; fixing it keeps the figure the same on every machine.
    scores *= np.sign(scores[np.abs(scores).argmax(axis=0), [0, 1]])
    shares = spectrum.values[:2] / (n * np.count_nonzero(np.ptp(values, axis=1)))
    columns, rows = min(len(fields), 2), math.ceil(len(fields) / 2)
    figure = new_figure(TWO_COLUMNS if fields[1:] else ONE_COLUMN, 2.2 * rows)
    for position, field in enumerate(fields, 1):
        panel = figure.add_subplot(rows, columns, position)
        if (numbers := field.numbers) is None:
            _colour_by_group(panel, scores, field.labels)
        else:
            _scatter(panel, scores[np.isnan(numbers)], color=LIGHT_GREY)
            figure.colorbar(_scatter(panel, scores, c=numbers), ax=panel)
        for cloud in panel.collections:
            cloud.set_rasterized(n * len(fields) > POINTS_AS_VECTORS)
        panel.set_title(fitted(field.name, 1.8, form="By {}"))
        panel.set_xlabel(f"Component 1 ({percent(shares[0])} of the variance)")
        panel.set_ylabel(f"Component 2 ({percent(shares[1])})")
        panel.locator_params(nbins=4)
    return figure


def _colour_by_group(panel: Axes, scores: Floats, levels: list[str]) -> None:
    counts = Counter(levels).most_common()
    number = {level: index for index, (level, _) in enumerate(counts)}
    groups = np.array([number[level] for level in levels])
    marks = []
    for index, (level, count) in enumerate(counts[:GROUPS_SHOWN]):
        style = {"color": PALETTE[index], "marker": "osD^vPX"[index]}
        # The space keeps a name that starts with _ from being hidden.
        name = f" {fitted(level, 0.85, SMALL) or 'no value'} ({count:,})"
        marks.append(_scatter(panel, scores[groups == index], len(levels), label=name, **style))
    if rest := counts[GROUPS_SHOWN:]:
        others = scores[groups >= GROUPS_SHOWN]
        name = f" {len(rest):,} more ({len(others):,})"
        marks.append(_scatter(panel, others, len(levels), color=LIGHT_GREY, zorder=0, label=name))
    panel.legend(
        handles=marks,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        handletextpad=0,
        borderaxespad=0,
        fontsize=SMALL,
    )


def _scatter(panel: Axes, points: Floats, total: int = 0, **style: Any) -> PathCollection:
    x, y = points.T
    return panel.scatter(
        x, y, 4 if max(total, len(points)) > CROWDED else 9, alpha=0.75, lw=0, **style
    )


@styled
def gnuse_figure(kept: list[float], dropped: list[float], limit: float | None) -> Figure:
    if not (kept or dropped):
        raise NothingToDrawError("No array has a GNUSE.")
    figure = new_figure(ONE_COLUMN, 2.1)
    panel = figure.subplots()
    bins = np.histogram_bin_edges(kept + dropped, 30).tolist()
    panel.hist(kept, bins, histtype="stepfilled", label=f"In the cohort ({len(kept):,})")
    if dropped:
        name = f"Left out ({len(dropped):,})"
        panel.hist(dropped, bins, histtype="step", color=PALETTE[1], lw=1.5, label=name)
    if limit:
        panel.axvline(limit, color=GREY, ls="--", label=f"Limit ({limit:g})")
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    panel.set(xlabel="Median GNUSE (1 is typical, larger is worse)", ylabel="Arrays")
    figure.legend(loc="outside upper right", ncols=3, fontsize=SMALL)
    return figure
