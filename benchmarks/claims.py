"""Measure the paper's claims, and the reasons why some of its cells do not reproduce.

    python benchmarks/claims.py [SECTION ...]

Prints the Markdown tables of docs/reproduction.md. `tumours` reads the results of the example run,
and `causes` those of the simulations.
"""

import argparse
import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LassoCV
from threadpoolctl import threadpool_limits

from prodselect.regression.decompositions import decompose
from prodselect.regression.diagnostics import irrepresentable_statistic
from prodselect.regression.scaling import standardize
from prodselect.regression.subspaces import project_out
from prodselect.regression.tuning import TuningOptions, tune, tune_adaptive
from prodselect.simulation.cells import (
    CELL_COLUMNS,
    DEFAULT,
    PICK_COLUMNS,
    SETTING_COLUMNS,
    fits_by_reading,
    paper_cells,
    read_cells,
)
from prodselect.simulation.models import NOISE_SD, Setting, draw_replicate
from prodselect.simulation.rates import rates_beside_paper
from prodselect.simulation.roc import picks_along_path
from prodselect.simulation.study import count_picks

PAPER = Path(__file__).resolve().parents[1] / "resources" / "paper" / "simulations.tsv"
SEED = 1
FEW = 10  # replicates, for the slow sections
METHODS = {"Lasso": None, "LICM": "licm", "RGZ": "rgz", "RGB": "rgb"}
SETTINGS = (
    Setting(1, 250, 500, 15, coef="0.5"),
    Setting(2, 250, 500, 15, coef="0.5"),
    Setting(3, 250, 500, 20, rho=0.7, coef="0.5"),
)
GENES = ("BRCA2", "TP53", "RAD51C")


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


def existing(path):
    if not path.exists():
        raise SystemExit(f"{path} is missing. Run the workflow first, or name other sections.")
    return path


def designs(settings, methods, replicates):
    for setting in settings:
        for number in range(1, replicates + 1):
            replicate = draw_replicate(setting, SEED, number)
            data = standardize(replicate.X, replicate.y)
            for method in methods:
                design = decompose(data, METHODS[method], replicate.seed)
                yield {"Model": setting.model, "Method": method}, setting.k, replicate, design


def split_picks(coef, k):
    return np.count_nonzero(coef[:k]), np.count_nonzero(coef[k:])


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
        for name, y in [("", design.y), (", y projected", projected)]:
            choices = tune(design.W, y, "lasso", ["cv", "bic"], replicate.seed)
            for criterion, choice in choices.items():
                measures[f"False picks, {criterion.upper()}{name}"] = split_picks(choice.coef, k)[1]
        rows.append(label | measures)
    show_means(rows, ["Model", "Method"])


def tumours(options):
    """On real tumours PROD has a lower CMSE than the Lasso, and finds BRCA2, TP53 and RAD51C."""
    cmse, selected, ranking, screen = (
        pd.read_csv(existing(options.target / f"{name}.tsv"), sep="\t")
        for name in ("cmse", "selected_genes", "ranking", "screen")
    )
    show(cmse[["method", "n_genes", "cmse", "nested_cmse"]].round(3))
    genes = pd.read_parquet(options.target.parent / "cohort" / "genes.parquet").set_index("gene")
    show(
        {
            "Gene": gene,
            "Correlation": f"{genes.loc[gene].corr(genes.loc[options.target.name]):.2f}",
            "Passes the screen": "yes" if gene in set(screen["gene"]) else "no",
            "Selected by": ", ".join(selected["method"][selected["gene"] == gene]) or "none",
            "Ranked by": ", ".join(ranking["method"][ranking["gene"] == gene]) or "none",
        }
        for gene in GENES
    )


def unit_variances(replicate, fits):
    X = replicate.X / np.sqrt(replicate.X.var(axis=0).mean())
    y = replicate.y + (X - replicate.X) @ replicate.beta
    return count_picks(replace(replicate, X=X, y=y), fits)


def other_noise(replicate, fits, as_variance):
    setting, signal = fits[0].setting, replicate.X @ replicate.beta
    sd = np.linalg.norm(replicate.X, axis=1) / setting.p
    new_sd = np.sqrt(sd) if as_variance else NOISE_SD[setting.model]
    return count_picks(replace(replicate, y=signal + (replicate.y - signal) / sd * new_sd), fits)


def other_choice(replicate, fits, choose):
    data, picks = standardize(replicate.X, replicate.y), {}
    for fit in fits:
        name = None if fit.preprocess == "none" else fit.preprocess
        coef = choose(decompose(data, name, replicate.seed), fit.tuning, replicate.seed)
        picks[fit] = split_picks(coef, fit.setting.k)
    return picks


def unit_noise_criterion(design, criterion, seed):
    n, p = design.W.shape
    cost = math.log(n) if criterion == "bic" else math.log(math.log(n)) * math.log(p)
    fitted = tune(design.W, design.y, "lasso", [criterion], seed)[criterion].path
    return fitted.coefs[np.argmin(fitted.rss + cost * fitted.sizes)]


def long_adaptive_path(design, criterion, seed):
    first = tune(design.W, design.y, "lasso", ["cv"], seed)["cv"].coef
    options = TuningOptions(lambda_min_ratio=1e-4)
    return tune_adaptive(design.W, design.y, first, [criterion], seed, options)[criterion].coef


def scikit_learn(design, criterion, seed):
    return LassoCV(eps=0.01, cv=5, max_iter=20_000).fit(design.W, design.y).coef_


CHANGES = {
    "Table 1, BIC and GIC: RSS in place of n log RSS": (
        "table == 1 and tuning != 'cv'",
        partial(other_choice, choose=unit_noise_criterion),
    ),
    "Table 2: X scaled to unit variance": ("table == 2", unit_variances),
    "Table 3, Lasso with CV at rho = 0.85: scikit-learn's LassoCV": (
        "table == 3 and preprocess == 'none' and tuning == 'cv' and rho == '0.85'",
        partial(other_choice, choose=scikit_learn),
    ),
    "Table 4, adaptive Lasso with CV: path down to 0.0001": (
        "table == 4 and preprocess == 'none' and tuning == 'cv' and penalty == 'adaptive_lasso'",
        partial(other_choice, choose=long_adaptive_path),
    ),
    "Table 7: the noise formula as a variance": (
        "table == 7",
        partial(other_noise, as_variance=True),
    ),
    "Table 7: the constant noise of Tables 1 to 3": (
        "table == 7",
        partial(other_noise, as_variance=False),
    ),
}


def causes(options):
    """Blocks that disagree, each with one change. Rates are the block's mean TPR / FPR."""
    study, rows = read_cells(existing(options.simulations)), []
    for label, (block, count) in CHANGES.items():
        cells, picks = paper_cells(PAPER, range(1, 8)).query(block)[: options.cells], []
        for _, group in cells.groupby(SETTING_COLUMNS):
            records = group[CELL_COLUMNS].to_dict("records")
            fits = [fits_by_reading(cell)[DEFAULT] for cell in records]
            for number in range(1, min(options.replicates, FEW) + 1):
                counts = count(draw_replicate(fits[0].setting, SEED, number), fits)
                for cell, fit in zip(records, fits, strict=True):
                    picks.append((*cell.values(), label, number, *counts[fit]))
        changed = rates_beside_paper(pd.DataFrame(picks, columns=PICK_COLUMNS), cells)
        row = {"Change": label, "Cells": len(cells)}
        for name, rates in [
            ("Paper", cells),
            ("Default", study.query(block)),
            ("Changed", changed),
        ]:
            agree = f", {rates['agrees'].sum()} agree" if "agrees" in rates else ""
            means = rates[["tpr_percent", "fpr_percent"]].mean()
            row[name] = "{:.1f} / {:.2f}".format(*means) + agree
        rows.append(row)
    show(rows)


def main():
    sections = {section.__name__: section for section in (licm, rgz, path, tumours, causes)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--replicates", type=int, default=50)
    parser.add_argument("--target", type=Path, default="results/example/BRCA1")
    parser.add_argument("--simulations", type=Path, default="results/simulations/simulations.tsv")
    parser.add_argument("--cells", type=int, help="of each block of `causes`; default: all")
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
