"""The figures of the cohort. Their size does not grow with the number of samples or of groups."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.ticker import MaxNLocator

from prodselect.cohort.covariates import Covariate, read_covariate
from prodselect.config.settings import CovariateSettings
from prodselect.core.wording import percent, short_label
from prodselect.regression.arraytypes import Floats
from prodselect.regression.spectrum import spectrum_of
from prodselect.regression.submatrix import Submatrix
from prodselect.report.figure_style import GREY, PALETTE, png_and_svg, saved_figure
from prodselect.sources.samples import Sample

GROUPS_SHOWN = 7
COVARIATES_SHOWN = 5
DATASETS_NAMED = 12
POINTS_AS_VECTORS = 1000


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
    _draw_distributions(np.array(percentiles), datasets, folder)
    names = [name for name in covariates.names if name != "dataset"][:COVARIATES_SHOWN]
    fields = [read_covariate(members, name, name in covariates.categorical) for name in names]
    if not fields or len(set(datasets)) > 1:
        fields.insert(0, Covariate("dataset", datasets, None))
    _draw_components(values, fields, folder)
    if gnuse[False] or gnuse[True]:
        _draw_gnuse(gnuse[False], gnuse[True], max_gnuse, folder)


def _draw_distributions(percentiles: Floats, datasets: list[str], folder: Path) -> None:
    sizes = Counter(datasets)
    place = {name: index for index, name in enumerate(sizes)}
    order = np.lexsort((percentiles[:, 2], np.array([place[name] for name in datasets])))
    low, lower, median, upper, high = np.repeat(percentiles[order], 2, axis=0).T
    x = np.repeat(np.arange(order.size + 1), 2)[1:-1]
    ends = np.cumsum(list(sizes.values()))
    with saved_figure(*png_and_svg(folder, "distributions"), size=(5.6, 2.9)) as figure:
        panel = figure.subplots()
        band: dict[str, Any] = {"fc": PALETTE[0], "rasterized": order.size > POINTS_AS_VECTORS}
        panel.fill_between(x, low, high, alpha=0.2, label="5th to 95th percentile", **band)
        panel.fill_between(x, lower, upper, alpha=0.4, label="Middle half", **band)
        panel.plot(x, median, color="black", lw=1, label="Median")
        panel.set(xlim=(0, order.size), ylabel="log2 value")
        panel.set_xlabel("Samples, by dataset and then by median")
        if len(sizes) <= DATASETS_NAMED:
            middles = ends - np.array(list(sizes.values())) / 2
            slant: dict[str, Any] = {"rotation": 40, "ha": "right"} if len(sizes) > 3 else {}
            panel.set_xticks(middles, [short_label(name, 16) for name in sizes], **slant)
            for end in ends[:-1]:
                panel.axvline(end, color=GREY, lw=0.6)
        figure.legend(loc="outside upper right", ncols=3)


def _draw_components(values: Floats, fields: list[Covariate], folder: Path) -> None:
    n = values.shape[1]
    spectrum = spectrum_of(Submatrix.of(values.T), 2)
    if spectrum.values.size < 2:
        return
    scores = spectrum.vectors[:, :2] * np.sqrt(spectrum.values[:2])
    # A component's sign is arbitrary; fixing it keeps the figure the same on every machine.
    scores *= np.sign(scores[np.abs(scores).argmax(axis=0), [0, 1]])
    shares = spectrum.values[:2] / (n * np.count_nonzero(np.ptp(values, axis=1)))
    size = 5.6, 2.7 * len(fields)
    with saved_figure(*png_and_svg(folder, "components"), size=size) as figure:
        panels = figure.subplots(len(fields), squeeze=False)[:, 0]
        for panel, field in zip(panels, fields, strict=True):
            if (numbers := field.numbers) is None:
                _colour_by_group(panel, scores, field.labels)
            else:
                _scatter(panel, scores[np.isnan(numbers)], color="#c4c4c4")
                figure.colorbar(_scatter(panel, scores, c=numbers), ax=panel)
            panel.set_title(f"By {short_label(field.name, 40)}")
            panel.set_xlabel(f"Component 1 ({percent(shares[0])} of the variance)")
            panel.set_ylabel(f"Component 2 ({percent(shares[1])})")
            panel.locator_params(nbins=4)


def _colour_by_group(panel: Axes, scores: Floats, levels: list[str]) -> None:
    counts = Counter(levels).most_common()
    number = {level: index for index, (level, _) in enumerate(counts)}
    groups = np.array([number[level] for level in levels])
    marks = []
    for index, (level, count) in enumerate(counts[:GROUPS_SHOWN]):
        style = {"color": PALETTE[index], "marker": "osD^vPX"[index]}
        # The space keeps a name that starts with _ from being hidden.
        name = f" {short_label(level, 18) or 'no value'} ({count:,})"
        marks.append(_scatter(panel, scores[groups == index], len(levels), label=name, **style))
    if rest := counts[GROUPS_SHOWN:]:
        others = scores[groups >= GROUPS_SHOWN]
        name = f" {len(rest):,} more ({len(others):,})"
        marks.append(_scatter(panel, others, len(levels), color="#c4c4c4", zorder=0, label=name))
    panel.legend(handles=marks, loc="upper left", bbox_to_anchor=(1, 1), handletextpad=0)


def _scatter(panel: Axes, points: Floats, total: int = 0, **style: Any) -> PathCollection:
    crowded = max(total, len(points)) > POINTS_AS_VECTORS
    size = 6 if crowded else 16
    x, y = points.T
    return panel.scatter(x, y, size, alpha=0.75, lw=0, rasterized=crowded, **style)


def _draw_gnuse(kept: list[float], dropped: list[float], limit: float | None, folder: Path) -> None:
    with saved_figure(*png_and_svg(folder, "gnuse"), size=(5.6, 2.6)) as figure:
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
        figure.legend(loc="outside upper right", ncols=3)
