"""Trace and draw the ROC curves of Lasso and LICM."""

from pathlib import Path

from prodselect.report.simulation_roc import draw_roc
from prodselect.runner.jobs import start_job
from prodselect.simulation.roc import roc_curves
from prodselect.storage.atomic import write_text

start_job(snakemake.log[0])
curves = roc_curves(
    snakemake.params.study["seed"], range(1, snakemake.params.study["replicates"] + 1)
)
write_text(snakemake.output.curves, curves.to_csv(sep="\t", index=False, float_format="%.4f"))
draw_roc(curves, Path(snakemake.output.figure))
