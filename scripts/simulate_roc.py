"""Trace and draw the ROC curves of Lasso and LICM."""

from prodselect.report.simulation_roc import draw_roc
from prodselect.runner.jobs import job
from prodselect.simulation.roc import roc_curves
from prodselect.storage.atomic import write_text

with job(snakemake, "Simulating") as output:
    params = snakemake.params.job
    curves = roc_curves(params["seed"], range(1, params["replicates"] + 1))
    write_text(output.curves, curves.to_csv(sep="\t", index=False, float_format="%.4f"))
    draw_roc(curves, output.figure)
