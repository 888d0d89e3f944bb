"""Plant known genes in the bundled tumours, and measure each method's power and false discoveries.

Reads the cohort of the default run, and prints Markdown tables.
"""

import argparse
import importlib.util
import multiprocessing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.problems import pose_problems, preparing
from prodselect.analysis.resampling import whole_cohort
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.planning import plan_analysis
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.seeding import random_stream
from prodselect.regression.spectrum import spectrum_of
from prodselect.regression.submatrix import Submatrix

METHODS = ["factor_adjusted", "licm", "rgz", "rgb", "lasso", "scad", "mcp", "adaptive_lasso"]
NOISE_SD = 0.7


@dataclass(frozen=True)
class Scenario:
    genes: int = 5
    size: float = 1.0
    component_sd: float = 0.0
    hospital_sd: float = 0.0
    declared: bool = False


SCENARIOS = {
    "clean": Scenario(),
    "component": Scenario(component_sd=2),
    "hospital, declared": Scenario(hospital_sd=1, declared=True),
    "hospital, undeclared": Scenario(hospital_sd=1),
    "10 weaker": Scenario(genes=10, size=0.5),
    "no gene": Scenario(genes=0),
}


def replicate(number, folder, seed, methods, with_abess):
    """Every scenario at both sizes. Scenarios share their samples, genes and noise."""
    threadpool_limits(1)
    cohort = GeneMatrix.load(folder / "genes.parquet")
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t", index_col="sample")
    sites = pd.get_dummies(sheet.loc[cohort.samples, "site"]).to_numpy(float)
    methods = methods_of(plan_analysis({"methods": methods, "seed": number}).selection)
    outcomes = []
    for n in (89, len(cohort.samples)):
        rng = random_stream(seed, f"planted {n} {number}")
        drawn = rng.permutation(len(cohort.samples))[:n]
        X, _ = standardize_columns(cohort.values[:, drawn].T)
        genes, signs = rng.choice(X.shape[1], 10, replace=False), rng.choice([-1, 1], 10)
        noise = NOISE_SD * rng.standard_normal(n)
        component = spectrum_of(Submatrix.of(X)).vectors[:, 0]
        hospital = sites[drawn] @ rng.standard_normal(sites.shape[1])
        values, target = np.vstack([X.T, noise]), X.shape[1]
        for name, scenario in SCENARIOS.items():
            true = genes[: scenario.genes]
            y = values[target] = (
                scenario.size * X[:, true] @ signs[: scenario.genes]
                + scenario.component_sd * component / component.std()
                + scenario.hospital_sd * hospital / hospital.std()
                + noise
            )
            known = sites[drawn] if scenario.declared else np.empty((n, 0))
            prepared = preparing(values, preparations_of(methods))
            (problem,) = pose_problems(
                values, target, [whole_cohort(n)], StudyDesign(known), prepared
            )
            picks = {method.name: method.fit(problem).genes for method in methods}
            if with_abess:
                picks["abess"] = abess_genes(X, y, known[:, 1:])
            for method, picked in picks.items():
                hits = len(set(picked) & set(true))
                outcomes.append((n, name, method, hits / max(true.size, 1), len(picked), hits))
    return outcomes


def abess_genes(X, y, known):
    """Best-subset selection at its defaults, on all genes, with any covariates forced in."""
    from abess import LinearRegression

    forced = known.shape[1]
    sizes = range(forced, forced + int(y.size / np.log(y.size)) + 1)
    settings = {"always_select": list(range(forced)), "support_size": sizes} if forced else {}
    coef = LinearRegression(**settings).fit(np.hstack([known, X]), y).coef_
    return np.flatnonzero(coef[forced:]).tolist()


def print_tables(outcomes):
    table = pd.DataFrame(outcomes, columns=["n", "scenario", "method", "power", "picked", "hits"])
    table["fdr"] = (table["picked"] - table["hits"]) / table["picked"].clip(lower=1)
    table["empty"] = table["picked"] == 0
    groups = table.groupby(["n", "method", "scenario"], sort=False)[["power", "fdr", "empty"]]
    rates = 100 * groups.mean()
    for n in table["n"].unique():
        print(f"\nn = {n}: power / false discovery rate, and for no gene, empty lists (%)\n")
        print("| Method | " + " | ".join(SCENARIOS) + " |\n| --- |" + " ---: |" * len(SCENARIOS))
        for method in table["method"].unique():
            cells = [
                ("{power:.0f} / {fdr:.0f}" if scenario.genes else "{empty:.0f}").format(
                    **rates.loc[n, method, name]
                )
                for name, scenario in SCENARIOS.items()
            ]
            print(f"| `{method}` | " + " | ".join(cells) + " |")
    print(f"\nLargest Monte Carlo standard error: {100 * groups.sem().max(axis=None):.1f} points.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohort", type=Path, default=Path("results/example/cohort"))
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    if not (arguments.cohort / "genes.parquet").exists():
        parser.error(f"{arguments.cohort} holds no cohort. `make run` writes it.")
    with_abess = importlib.util.find_spec("abess") is not None
    if not with_abess:
        print("Not installed: abess. `make peers` installs it.")
    work = partial(
        replicate,
        folder=arguments.cohort,
        seed=arguments.seed,
        methods=arguments.methods,
        with_abess=with_abess,
    )
    with multiprocessing.Pool(arguments.processes) as pool:
        print_tables(
            [row for rows in pool.map(work, range(arguments.replicates), 1) for row in rows]
        )


if __name__ == "__main__":
    main()
