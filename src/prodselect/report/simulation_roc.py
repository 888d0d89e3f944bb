"""The ROC figure of the simulations."""

from pathlib import Path

import pandas as pd

from prodselect.report.figure_style import PALETTE, png_and_svg, saved_figure

CURVES = {"licm": ("LICM", PALETTE[0], "solid"), "none": ("Lasso", PALETTE[1], "dashed")}


def draw_roc(curves: pd.DataFrame, destination: Path) -> None:
    """A panel a model, from `roc_curves`. Bands reach two standard errors to either side."""
    models = curves.groupby("model")
    with saved_figure(*png_and_svg(destination.parent, destination.stem), size=(8, 2.9)) as figure:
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
        panels[0].legend(loc="lower right")
