"""Judge partners by proteins: do they bind in STRING, and do they go together in CPTAC?

Prints Markdown tables. No setting was chosen on either.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from answer_peers import spearman_z
from cohorts import study_of
from markdown_table import print_table
from scipy.special import ndtri

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.pooling import combine
from prodselect.genes.catalog import human_genes
from prodselect.regression.mixed.preparation import fixed_basis
from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.scaling import standardize_columns
from prodselect.targets.gene import GeneTarget

COMPONENTS, ONE_SIDED, MOST_GAPS = 10, -ndtri(0.01), 0.2
OURS = "prodselect"


def identity(name):
    genes = human_genes().meanings(str(name))
    return (genes[0].symbol if len(genes) == 1 else str(name)).casefold()


def without_components(X, count):
    X = standardize_columns(X)[0]
    axes = np.linalg.eigh(X @ X.T)[1][:, ::-1][:, :count]
    return standardize_columns(X - axes @ (axes.T @ X))[0]


def components_z(evidence):
    """Correlation of normal scores without the covariates and ten components, pooled."""

    def correlations(scan):
        cohort, design = scan.view.seen, scan.view.design

        def residuals():
            X = normal_scores(cohort.matrix.values.T, design.strata)
            fixed = fixed_basis(len(X), design.covariates, design.strata)
            return without_components(X - fixed @ (fixed.T @ X), COMPONENTS)

        X = cohort.shared("without components", residuals)
        return X[:, scan.view.row] @ X / len(X)

    precisions = evidence.sizes - 3 - COMPONENTS
    r = evidence.aligned(correlations).clip(-0.999, 0.999)
    return combine(np.arctanh(r) * np.sqrt(precisions)[:, None], precisions)


class Judges:
    def __init__(self, folder):
        pairs = pd.read_csv(folder / "STRING12_physical.tsv.gz", sep="\t").iloc[:, :2].map(identity)
        self.pairs, self.bound = set(map(frozenset, pairs.to_numpy())), set(pairs.to_numpy().flat)
        table = pd.read_csv(folder / "CPTAC_protein.tsv.gz", sep="\t", index_col=0)
        table = table[table.isna().mean(axis=1) <= MOST_GAPS].rename(identity)
        table = table[~table.index.duplicated()].T
        scores = normal_scores(table.fillna(table.median()).to_numpy())
        self.column = {name: at for at, name in enumerate(table.columns)}
        self.proteins = {count: without_components(scores, count) for count in (0, COMPONENTS)}

    def judge(self, pairs):
        """`pairs` has a target, a gene and their z. Each judge counts the pairs that it knows."""
        known = pairs[pairs["target"].isin(self.bound) & pairs["gene"].isin(self.bound)]
        binds = [frozenset(pair) in self.pairs for pair in known[["target", "gene"]].to_numpy()]
        row = {"Pairs in STRING": f"{100 * np.mean(binds or [np.nan]):.2f}"}
        known = pairs[pairs["target"].isin(self.column) & pairs["gene"].isin(self.column)]
        ours, theirs = (known[side].map(self.column).to_numpy(int) for side in ("target", "gene"))
        for count, X in self.proteins.items():
            r = np.mean(X[:, ours] * X[:, theirs], axis=0) * np.sign(known["z"])
            holds = np.arctanh(r) * np.sqrt(len(X) - 3 - count) > ONE_SIDED
            row[f"Hold in proteins, less {count} components"] = f"{100 * holds.mean():.0f}"
        return row | {"Targets with a pair": pairs["target"].nunique()}


def candidates_of(cohorts, key):
    """Each gene that could be a partner, with its z by every method."""
    evidence = cohorts.scan(GeneTarget(key, (key, key)))[1]
    z = {
        OURS: evidence.combined_z,
        "Spearman correlation": spearman_z(evidence),
        f"Without {COMPONENTS} components": components_z(evidence),
    }
    table = pd.DataFrame({"target": key, "gene": list(cohorts.union.place_of), **z})
    is_open = (np.sum(~np.isnan(evidence.z), axis=0) >= 2) & ~evidence.is_neighbour
    return table.assign(is_partner=evidence.is_finding)[is_open]


def strongest(table, method, count):
    return table.loc[table[method].abs().nlargest(count).index].rename(columns={method: "z"})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", type=Path, help="a folder with STRING and CPTAC")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--targets", type=int, default=500)
    parser.add_argument("--tables", type=Path, nargs=3, help="in place of the bundled cohorts")
    arguments = parser.parse_args()
    study, judges = study_of(arguments.tables), Judges(arguments.cohorts)
    cohorts, rng = (
        CohortSet(study.cohorts, study.settings.answer),
        np.random.default_rng(arguments.seed),
    )
    counts = pd.Series([key for c in study.cohorts for key in c.index.surest_rows]).value_counts()
    targets = rng.permutation(sorted(counts.index[counts >= 2]))[: arguments.targets].tolist()
    tables = [candidates_of(cohorts, key) for key in targets]
    everything = pd.concat(tables, ignore_index=True)
    partners, methods = everything[everything["is_partner"]], everything.columns[2:-1]
    lists = {"Partners of prodselect": partners.rename(columns={OURS: "z"})}
    for method in methods[1:]:
        alike = (strongest(table, method, table["is_partner"].sum()) for table in tables)
        lists[f"{method}, as many for each target"] = pd.concat(alike)
    for method in methods:
        lists[f"{method}, as many in all"] = strongest(everything, method, len(partners))
    drawn = everything.sample(min(200_000, len(everything)), random_state=arguments.seed)
    lists["Random pairs"] = drawn.assign(z=rng.choice([-1, 1], len(drawn)))
    rows = ({"List": name, **judges.judge(pairs)} for name, pairs in lists.items())
    print_table(f"The {len(partners):,} partners of {len(targets)} targets, in percent", rows)


if __name__ == "__main__":
    main()
