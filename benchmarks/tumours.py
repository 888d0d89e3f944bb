"""Judge the paper's claims about real tumours.

    python benchmarks/tumours.py [TABLE ...]

Prints the Markdown tables behind docs/reproduction.md. Each TABLE is a further cohort in which to
measure the correlations of the paper's Table 9.
"""

import argparse
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from cohorts import bundled_tumours, other_cohort
from markdown_table import print_table

from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.pipeline.comparison import run_comparison
from prodselect.study.planning import plan_analysis
from prodselect.targets.gene import GeneTarget

SIZE = 89
PAPER_GENES = ("BRCA2", "TP53", "RAD51C")
METHODS_BY_Q = {
    None: ["lasso", "scad", "mcp", "adaptive_lasso", "licm"],
    **{q: ["licm", "rgz", "rgb"] for q in (1, 3, 5, 10)},
}
ORDER = ("Lasso", "LICM", "RGZ", "RGB", "SCAD", "MCP", "Adaptive Lasso")
MEASURES = {
    "cmse": "CMSE",
    "nested": "Nested CMSE",
    "first_cmse": "CMSE at 7 genes",
    "first_nested": "Nested CMSE at 7 genes",
}


def draws_of(n, count):
    return [np.sort(np.random.default_rng(seed).permutation(n)[:SIZE]) for seed in range(count)]


def compare_in_draws(cohort, count):
    """A row for each draw and method. A draw has its own folds and its own random Z."""
    base = plan_analysis({"selector": {"z_draws": 1}})
    for seed, columns in enumerate(draws_of(len(cohort.matrix.samples), count)):
        drawn = cohort.of_samples(columns)
        drawn = replace(drawn, design=drawn.design.without_covariates())
        resampling = replace(base.resampling, subsamples=0, seed=seed)
        for q, methods in METHODS_BY_Q.items():
            selection = replace(base.selection, methods=tuple(methods), n_components=q, seed=seed)
            settings = replace(base, selection=selection, resampling=resampling)
            screen, result = run_comparison(GeneTarget("BRCA1"), [drawn], settings)
            for method, first in result.at_equal_length:
                yield {
                    "draw": seed,
                    "method": method.label + (f", q = {q}" if q else ""),
                    "genes": method.genes,
                    "screened": {row[0] for row in screen},
                    "mean_only": result.mean_only_cmse,
                    "cmse": method.cmse,
                    "nested": method.nested_cmse,
                    "first_cmse": first.cmse,
                    "first_nested": first.nested_cmse,
                }


def print_errors(results):
    by_method = {
        name: rows.set_index("draw") for name, rows in results.groupby("method", sort=False)
    }
    lasso = by_method["Lasso"]

    def error(rows, measure):
        gap = (rows[measure] - lasso[measure]).round(9)
        score = "" if rows is lasso else f" ({(gap < 0).sum()}:{(gap > 0).sum()})"
        return f"{rows[measure].mean():.2f}{score}"

    order = sorted(by_method, key=lambda name: ORDER.index(name.partition(",")[0]))
    print_table(
        f"Means over {len(lasso)} draws, and wins : losses against the Lasso. "
        f"The mean alone has {lasso['mean_only'].mean():.2f}.",
        (
            {
                "Method": name,
                "Empty lists": by_method[name]["genes"].map(len).eq(0).sum(),
                "Median genes": f"{by_method[name]['genes'].map(len).median():g}",
                **{title: error(by_method[name], key) for key, title in MEASURES.items()},
            }
            for name in order
        ),
    )


def print_paper_genes(results, cohort):
    def draws_with(gene, column):
        return results.loc[[gene in genes for genes in results[column]], "draw"].nunique()

    correlations = np.corrcoef(cohort.matrix.columns_of(["BRCA1", *PAPER_GENES]).T)[0, 1:]
    print_table(
        "The paper's leading genes",
        (
            {
                "Gene": gene,
                "Correlation with BRCA1": f"{r:.2f}",
                "Draws in which it is screened in": draws_with(gene, "screened"),
                "Draws in which any method selects it": draws_with(gene, "genes"),
            }
            for gene, r in zip(PAPER_GENES, correlations, strict=True)
        ),
    )


def table9_row(name, cohort, pairs, count):
    """The mean correlation of each Lasso gene's pairs, over those that the cohort measures."""
    values = {}
    for gene in {*pairs["lasso_gene"], *pairs["prod_gene"]}:
        with suppress(InputError):
            values[gene] = cohort.matrix.columns_of([cohort.index.find(gene)])[:, 0]
    frame = pd.DataFrame(values)
    pairs = pairs[pairs["lasso_gene"].isin(values) & pairs["prod_gene"].isin(values)]
    row = {"Cohort": name, "Samples": len(frame), "Pairs measured": len(pairs)}
    parts = [frame.iloc[rows].corr() for rows in draws_of(len(frame), count)]
    for gene in "RPA3", "ELAC2":
        partners = pairs.loc[pairs["lasso_gene"] == gene, "prod_gene"]
        row[gene] = "-"
        if len(partners):
            highest = max(part.loc[gene, partners].mean() for part in parts)
            row[gene] = f"{frame.corr().loc[gene, partners].mean():.2f}"
            row[gene] += f" ({highest:.2f})" * (len(frame) > SIZE)
    return row


def print_table9(cohorts, count):
    pairs = pd.read_csv(ROOT / "resources/paper/gene_correlations.tsv", sep="\t")
    means = pairs.groupby("lasso_gene", sort=False)["correlation"].mean().map("{:.2f}".format)
    paper = {"Cohort": "The paper", "Samples": SIZE, "Pairs measured": len(pairs), **means}
    print_table(
        f"Mean correlations of the paper's Table 9, and the highest in {count} draws of {SIZE}",
        [paper, *(table9_row(name, cohort, pairs, count) for name, cohort in cohorts.items())],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="*", type=Path)
    parser.add_argument("--draws", type=int, default=100)
    options, cohort = parser.parse_args(), bundled_tumours()
    others = {path.name.partition(".")[0]: other_cohort(path) for path in options.tables}
    print_table9({cohort.label: cohort, **others}, options.draws)
    results = pd.DataFrame(compare_in_draws(cohort, options.draws))
    print_errors(results)
    print_paper_genes(results, cohort)


if __name__ == "__main__":
    main()
