"""Measure the paper's claims about its simulations.

    python benchmarks/claims.py [SECTION ...]

Prints the Markdown tables behind docs/reproduction.md.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from prodselect.regression.decompositions import decompose
from prodselect.regression.diagnostics import irrepresentable_statistic
from prodselect.regression.scaling import standardize
from prodselect.regression.subspaces import project_out
from prodselect.regression.tuning import TuningOptions, tune, tune_adaptive
from prodselect.simulation.cells import DEFAULT, fits_by_reading, paper_cells
from prodselect.simulation.models import Setting, draw_replicate
from prodselect.simulation.roc import picks_along_path

PAPER = Path(__file__).resolve().parents[1] / "resources" / "paper" / "simulations.tsv"
SEED = 1
FEW = 10  # replicates, for the slow sections
METHODS = {"Lasso": None, "LICM": "licm", "RGZ": "rgz", "RGB": "rgb"}
SETTINGS = (
    Setting(1, 250, 500, 15, coef="0.5"),
    Setting(2, 250, 500, 15, coef="0.5"),
    Setting(3, 250, 500, 20, rho=0.7, coef="0.5"),
)


def show(rows):
    table = pd.DataFrame(rows)
    for row in [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]:
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def show_means(rows, by):
    """Each measure's mean over replicates, with its standard error in brackets."""
    groups = pd.DataFrame(rows).groupby(by, sort=False)
    means = groups.agg(lambda values: f"{values.mean():.2f} ({values.sem():.2f})")
    show(means.reset_index())


def designs(settings, methods, replicates):
    for setting in settings:
        for number in range(1, replicates + 1):
            replicate = draw_replicate(setting, SEED, number)
            data = standardize(replicate.X, replicate.y)
            for method in methods:
                design = decompose(data, METHODS[method], replicate.seed)
                yield {"Model": setting.model, "Method": method}, setting.k, replicate, design


def licm(options):
    """LICM lowers the irrepresentable statistic under a factor model; `path` counts its picks."""
    rows = []
    for label, k, replicate, design in designs(SETTINGS, ["Lasso", "LICM"], options.replicates):
        unscaled = project_out(replicate.X - replicate.X.mean(axis=0), design.basis)
        measures = {
            "Statistic, unscaled": irrepresentable_statistic(unscaled, range(k)),
            "Statistic, as fitted": irrepresentable_statistic(design.W, range(k)),
        }
        rows.append(label | measures)
    show_means(rows, ["Model", "Method"])


def rgz(options):
    """RGZ shrinks the irrepresentable statistic by 1 - q/n. Model 1, p = 200, k = 15."""
    rows = []
    for n, q in [(250, 3), (250, 125), (1000, 250), (1000, 500)]:
        for number in range(1, min(options.replicates, FEW) + 1):
            replicate = draw_replicate(Setting(1, n, 200, 15), SEED, number)
            data = standardize(replicate.X, replicate.y)
            X, W = data.X, project_out(data.X, decompose(data, "rgz", replicate.seed, q).basis)
            before, after = (irrepresentable_statistic(each, range(15)) for each in (X, W))
            measures = {
                "Statistic, W over X": after / before,
                "Gram matrix norm, W over X": np.linalg.norm(W.T @ W) / np.linalg.norm(X.T @ X),
            }
            rows.append({"n": n, "q": q, "1 - q/n": f"{1 - q / n:.2f}"} | measures)
    show_means(rows, ["n", "q", "1 - q/n"])


def path(options):
    """The gain comes from a better path rather than an earlier stop."""
    rows = []
    for label, k, replicate, design in designs(SETTINGS, METHODS, options.replicates):
        true, false = picks_along_path(design.W, design.y, k, 2 * k)
        projected = design.y - design.basis @ (design.basis.T @ design.y)
        measures = {
            "True picks at size k": true[true + false <= k].max(),
            "Exact support on path": ((true == k) & (false == 0)).any(),
        }
        for name, y, criteria in [
            ("", design.y, ["cv", "bic", "bic_rss"]),
            (", y projected", projected, ["cv", "bic"]),  # bic_rss makes the same choice
        ]:
            for criterion, choice in tune(design.W, y, "lasso", criteria, replicate.seed).items():
                measures[f"False picks, `{criterion}`{name}"] = np.count_nonzero(choice.coef[k:])
        rows.append(label | measures)
    show_means(rows, ["Model", "Method"])


def adaptive(options):
    """Table 4's adaptive Lasso with CV, on a path that ends at 0.01 or at 0.0001."""
    cells = paper_cells(PAPER, [4]).query(
        "preprocess == 'none' and penalty == 'adaptive_lasso' and tuning == 'cv'"
    )
    settings = [fits_by_reading(cell)[DEFAULT].setting for cell in cells.to_dict("records")]
    rows = []
    for _, k, replicate, design in designs(settings, ["Lasso"], min(options.replicates, FEW)):
        W, y, seed = design.W, design.y, replicate.seed
        first = tune(W, y, "lasso", ["cv"], seed)["cv"].coef
        for ratio in (0.01, 0.0001):
            path_end = TuningOptions(lambda_min_ratio=ratio)
            coef = tune_adaptive(W, y, first, ["cv"], seed, path_end)["cv"].coef
            rows.append({"Path's end": ratio, "FPR, %": 100 * np.mean(coef[k:] != 0)})
    show_means(rows, ["Path's end"])
    print(f"The paper's mean FPR is {cells['fpr_percent'].mean():.2f}%.\n")


def main():
    sections = {section.__name__: section for section in (licm, rgz, path, adaptive)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--replicates", type=int, default=50)
    options = parser.parse_args()
    if unknown := set(options.sections) - set(sections):
        parser.error(f"no section is called {', '.join(sorted(unknown))}")
    if options.replicates < 2:
        parser.error("a standard error needs at least 2 replicates")
    with threadpool_limits(1):
        for name in options.sections or sections:
            print(f"## {sections[name].__doc__}\n")
            sections[name](options)


if __name__ == "__main__":
    main()
