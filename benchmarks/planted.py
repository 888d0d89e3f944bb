"""Plant known genes in the bundled tumours, and measure each method's power and false discoveries.

Prints Markdown tables. They also show whether the mixed model's probabilities and q-values mean
what they say.
"""

import argparse
import importlib.util
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from cohorts import bundled_tumours, view_of
from markdown_table import print_table
from mixed_fit import full_fit
from outcome_files import add_run_options, load_outcomes, save_outcomes
from r_packages import has_r_packages
from susie import susie_genes
from threadpoolctl import threadpool_limits

from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.problems import prepared_for, whole_problem
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.regression.mixed.fit import SELECTED_ABOVE
from prodselect.regression.scaling import standardize_columns
from prodselect.regression.seeding import random_stream
from prodselect.regression.spectrum import spectrum_of
from prodselect.regression.submatrix import Submatrix
from prodselect.study.planning import plan_analysis

METHODS = [
    "mixed_model",
    "factor_adjusted",
    "licm",
    "rgz",
    "rgb",
    "lasso",
    "scad",
    "mcp",
    "adaptive_lasso",
]
NOISE_SD = 0.7
FEWER_TUMOURS = 89  # as in the paper
BANDS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]  # of probability
FDR = 0.05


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


def replicate(number, seed, methods, with_abess, susie_replicates):
    """Every scenario at both sizes. Scenarios share their samples, genes and noise."""
    threadpool_limits(1)
    cohort = bundled_tumours()
    real = cohort.matrix
    sites = pd.get_dummies([sample.value("site") for sample in cohort.members]).to_numpy(float)
    methods = labelled_methods(methods, number)
    outcomes = []
    for n in (FEWER_TUMOURS, len(real.samples)):
        rng = random_stream(seed, f"planted {n} {number}")
        drawn = rng.permutation(len(real.samples))[:n]
        X, _ = standardize_columns(real.values[:, drawn].T)
        genes, signs = rng.choice(X.shape[1], 10, replace=False), rng.choice([-1, 1], 10)
        noise = NOISE_SD * rng.standard_normal(n)
        component = spectrum_of(Submatrix.of(X)).vectors[:, 0]
        hospital = sites[drawn] @ rng.standard_normal(sites.shape[1])
        matrix = GeneMatrix(real.genes, [real.samples[at] for at in drawn], X.T)
        for name, scenario in SCENARIOS.items():
            true = genes[: scenario.genes]
            y = (
                scenario.size * X[:, true] @ signs[: scenario.genes]
                + scenario.component_sd * component / component.std()
                + scenario.hospital_sd * hospital / hospital.std()
                + noise
            )
            known = sites[drawn] if scenario.declared else np.empty((n, 0))
            planted = replace(cohort, matrix=matrix.with_row("planted", y), design=Design(known))
            view = view_of("planted", planted)
            problem = whole_problem(view, prepared_for(view, preparations_of(methods.values())))
            picks, fits = {}, {}
            for label, method in methods.items():
                if isinstance(method, MixedModel):
                    fits[label] = full_fit(method, problem)
                    picks[label] = np.flatnonzero(fits[label].probabilities > SELECTED_ABOVE)
                else:
                    picks[label] = method.fit(problem).genes
            if with_abess:
                picks["`abess`"] = abess_genes(X, y, known[:, 1:])
            if number < susie_replicates and n == FEWER_TUMOURS:
                picks["susieR"] = susie_genes(problem)
            for label, picked in picks.items():
                row = {"replicate": number, "n": n, "scenario": name, "method": label}
                row |= {"true": true.size, "picked": len(picked), "hits": len({*picked} & {*true})}
                if label in fits:
                    row |= calibration_of(fits[label], true)
                outcomes.append(row)
    return outcomes


def labelled_methods(names, seed):
    """The methods by their rows' labels. One that may use ranks has a row without and one with."""
    settings, methods = plan_analysis({"methods": names, "seed": seed}).selection, {}
    for method in methods_of(settings):
        if isinstance(method, MixedModel):
            unranked = replace(method, settings=replace(settings, ranks=False))
            methods[f"`{method.name}`, ranks off"] = unranked
            methods[f"`{method.name}`, ranks on"] = method
        else:
            methods[f"`{method.name}`"] = method
    return methods


def calibration_of(fit, true):
    """What calibration needs from a fit that gives every gene a probability."""
    probabilities = fit.probabilities
    return {
        "band_genes": np.histogram(probabilities, BANDS)[0].tolist(),
        "band_true": np.histogram(probabilities[true], BANDS)[0].tolist(),
        "band_sums": np.histogram(probabilities, BANDS, weights=probabilities)[0].tolist(),
        "sets": len(fit.credible_sets),
        "true_sets": sum(bool({*found.columns} & {*true}) for found in fit.credible_sets),
        "least_q": float(fit.scan.q_values.min()),
        "chains_agree": fit.chains_agree,
    }


def abess_genes(X, y, known):
    """Best-subset selection at its defaults, on all genes, with any covariates forced in."""
    from abess import LinearRegression

    forced = known.shape[1]
    sizes = range(forced, forced + int(y.size / np.log(y.size)) + 1)
    settings = {"always_select": list(range(forced)), "support_size": sizes} if forced else {}
    coef = LinearRegression(**settings).fit(np.hstack([known, X]), y).coef_
    return np.flatnonzero(coef[forced:]).tolist()


def print_power(table):
    table = table.assign(
        power=table["hits"] / table["true"].clip(lower=1),
        fdr=(table["picked"] - table["hits"]) / table["picked"].clip(lower=1),
        empty=table["picked"] == 0,
    )
    for n, of_size in table.groupby("n"):
        groups = of_size.groupby(["method", "scenario"], sort=False)[["power", "fdr", "empty"]]
        rates, errors = 100 * groups.mean(), 100 * groups.sem()
        rows = []
        for method, runs in of_size.groupby("method", sort=False):
            row = {"Method": method}
            for name, scenario in SCENARIOS.items():
                cell = "{power:.0f} / {fdr:.0f}" if scenario.genes else "{empty:.0f}"
                row[name] = cell.format(**rates.loc[method, name])
            row["Replicates"] = runs["replicate"].nunique()
            rows.append(
                row | {"Largest standard error": f"{errors.loc[method].max(axis=None):.1f}"}
            )
        print_table(f"n = {n}: power / false discovery rate; for no gene, empty lists (%)", rows)


def print_calibration(table):
    bands = [{"Probability": f"{low} to {high}"} for low, high in pairwise(BANDS)]
    checks = []
    for (method, n), runs in table.groupby(["method", "n"]):
        genes, true, sums = (
            np.sum(runs[f"band_{measure}"].tolist(), axis=0)
            for measure in ("genes", "true", "sums")
        )
        for band, count, hits, expected in zip(bands, genes, true, sums, strict=True):
            share = 100 / max(count, 1)
            band[f"{method}, {n}"] = f"{share * expected:.0f} / {share * hits:.0f} ({count:,})"
        null, sets = runs[runs["true"] == 0], runs["sets"].sum()
        checks.append(
            {
                "Method": f"{method}, {n}",
                f"No gene: some q <= {FDR}": f"{(null['least_q'] <= FDR).mean():.0%}",
                "Credible sets": f"{sets:,.0f}",
                "With a planted gene": f"{runs['true_sets'].sum() / max(sets, 1):.1%}",
                "Chains agree": f"{runs['chains_agree'].mean():.1%}",
            }
        )
    print_table("Mean probability / share planted (%), and genes, over all scenarios", bands)
    print_table("The scan, the credible sets and the sampler", checks)


def run(arguments):
    with_abess = importlib.util.find_spec("abess") is not None
    if not with_abess:
        print("Not installed: abess. `make peers` installs it.")
    work = partial(
        replicate,
        seed=arguments.seed,
        methods=arguments.methods,
        with_abess=with_abess,
        susie_replicates=arguments.susie if arguments.susie and has_r_packages("susieR") else 0,
    )
    save_outcomes(work, range(arguments.replicates), arguments.outcomes, arguments.processes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument(
        "--susie", type=int, default=10, help="replicates for susieR, which is slow"
    )
    add_run_options(parser, "planted")
    arguments = parser.parse_args()
    if not arguments.reprint:
        run(arguments)
    table = load_outcomes(arguments.outcomes)
    print_power(table)
    if "least_q" in table:
        print_calibration(table.dropna(subset="least_q"))


if __name__ == "__main__":
    main()
