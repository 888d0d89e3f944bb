"""The ROC figure of the simulations."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from prodselect.report.figure_files import write_figures
from prodselect.report.figure_style import PALETTE, TWO_COLUMNS, new_figure, styled

CURVES = {"licm": ("LICM", PALETTE[0], "solid"), "none": ("Lasso", PALETTE[1], "dashed")}


def draw_roc(curves: pd.DataFrame, destination: Path) -> None:
    """`destination` is one of the figure's three files."""
    write_figures(destination.parent, {destination.stem: lambda: roc_figure(curves)})


@styled
def roc_figure(curves: pd.DataFrame) -> Figure:
    """A panel a model, from `roc_curves`. Bands reach two standard errors to either side."""
    models = curves.groupby("model")
    figure = new_figure(TWO_COLUMNS, 2.4)
    panels = figure.subplots(1, len(models), sharey=True, squeeze=False)[0]
    for panel, (model, points) in zip(panels, models, strict=True):
        for preprocess, (label, colour, line) in CURVES.items():
            curve = points[points["preprocess"] == preprocess]
            fpr, tpr, margin = curve["fpr_percent"], curve["tpr_percent"], 2 * curve["tpr_se"]
            panel.plot(fpr, tpr, label=label, color=colour, linestyle=line)
            panel.fill_between(fpr, tpr - margin, tpr + margin, color=colour, alpha=0.2, lw=0)
        panel.set(title=f"Model {model}", xlabel="False positive rate (%)")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("True positive rate (%)")
    panels[0].set_ylim(max(0, panels[0].get_ylim()[0]), 100.5)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure
