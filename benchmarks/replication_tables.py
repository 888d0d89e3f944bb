"""Judging the saved outcomes of replication.py in the other cohort, and printing their tables."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
from cohorts import counterparts, view_of, with_values
from markdown_table import print_table

from prodselect.answer.scan import model_of
from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.replication import replicate_list
from prodselect.regression.mixed.scores import normal_scores
from prodselect.regression.subspaces import leading_components, project_out

COMPONENTS = 20  # of the other cohort, for a judge that broad patterns cannot satisfy
REFERENCE = "mixed_model"


class Judge:
    """The other cohort's verdict on what was found in the discovery cohort."""

    def __init__(self, discovery, other):
        self.discovery, self.other = discovery, other
        self.counterparts = counterparts(discovery, other)
        self.scores = normal_scores(other.matrix.values.T)
        components = leading_components(self.scores, COMPONENTS)[1]
        self.residuals = project_out(self.scores, components)
        self.adjusted = replace(other, design=Design(components))

    def count(self, target, samples, genes):
        """How many of a list's genes are tested, replicate, and do so beyond the components."""
        names = [target, *genes]
        values = self.discovery.matrix.columns_of(names)[samples].T
        ours = view_of(target, with_values(self.discovery, GeneMatrix(names, samples, values)))
        views = (
            view_of(self.counterparts[target], cohort) for cohort in (self.other, self.adjusted)
        )
        plain, beyond = (
            [t for t in replicate_list(ours, theirs, "", "", genes) if t.measured]
            for theirs in views
        )
        return len(plain), *(sum(t.replicates for t in tests) for tests in (plain, beyond))

    def same_signs(self, target, z_scores):
        """For each gene that the other cohort measures, whether each of three signs is its z's."""
        names = self.counterparts
        genes = [gene for gene in z_scores if names.get(gene) not in (None, names[target])]
        row, *rows = self.other.matrix.rows_of([names[gene] for gene in (target, *genes)])
        model = model_of(view_of(names[target], self.other), ranks=True)
        theirs = {
            "in its own scan": model.scan(row).z_scores[rows],
            f"beyond {COMPONENTS} components": self.residuals[:, row] @ self.residuals[:, rows],
            "unadjusted": self.scores[:, row] @ self.scores[:, rows],
        }
        ours = np.array([z_scores[gene] for gene in genes])
        return pd.DataFrame({way: ours * values > 0 for way, values in theirs.items()})


def print_prediction(outcomes):
    """Errors are shares of the mean's, so that targets of large variance do not outweigh others."""
    rows = []
    lasso = outcomes[outcomes["method"] == "lasso"].set_index("target")
    for method, runs in outcomes.dropna(subset="nested").groupby("method", sort=False):
        runs, row = runs.set_index("target"), {"Method": f"`{method}`"}
        for column, name in (("cmse", "CMSE"), ("nested", "Nested CMSE")):
            gap = (runs[column] - lasso[column]).dropna()
            row[name] = f"{runs[column].mean():.3f}" if runs[column].notna().any() else ""
            row[f"{name} less the Lasso's (standard error); targets where lower, higher"] = (
                f"{gap.mean():+.3f} ({gap.sem():.3f}); {(gap < -1e-9).sum()}, {(gap > 1e-9).sum()}"
                if gap.any()
                else ""
            )
        rows.append(row)
    print_table("Prediction error, as a share of the mean's", rows)


def print_lists(outcomes, judge):
    reference, rows = outcomes[outcomes["method"] == REFERENCE].set_index("target"), []
    for method, runs in outcomes.dropna(subset="genes").groupby("method", sort=False):
        runs = runs.set_index("target")
        lengths = runs["genes"].map(len)
        counts = _counts(runs, runs["genes"], judge)
        row = {
            "Method": f"`{method}`",
            "Targets": len(runs),
            "With a gene": (lengths > 0).sum(),
            "Genes": f"{lengths.sum():,}",
            "Tested": f"{counts['tested'].sum():,}",
            "Replicate": _rate(counts, "plain"),
            f"Beyond {COMPONENTS} components": _rate(counts, "beyond"),
        }
        if not reference.empty:
            lists = _most_probable(reference.loc[runs.index, "probabilities"], lengths.sum())
            matched = _counts(runs, lists, judge)
            row["Mixed model at that length"] = _rate(matched, "plain")
            row["The same, beyond"] = _rate(matched, "beyond")
            row["Lead in points"] = _lead(matched, counts)
        rows.append(row)
    print_table("Genes that replicate (standard error over targets)", rows)


def print_scan(outcomes, judge):
    runs = outcomes[outcomes["method"] == REFERENCE]
    if runs.empty:
        return
    lengths = runs["found"].map(len)
    signs = list(map(judge.same_signs, runs["target"], runs["found"]))
    counts = pd.DataFrame([{"tested": len(each), **each.sum()} for each in signs])
    row = {
        "Genes a target": f"{lengths.mean():.2f} ({lengths.sem():.2f})",
        "Median": f"{lengths.median():g}",
        "Targets with any": (lengths > 0).sum(),
        **{f"Same sign {way}": _rate(counts, way) for way in signs[0]},
        "Chains agree": f"{runs['chains_agree'].mean():.1%}",
    }
    print_table("The mixed model's genes at the default false discovery rate", [row])


def _most_probable(probabilities, length):
    """The `length` most probable pairs of a target and a gene, as each target's list."""
    pairs = [
        (p, target, gene)
        for target, by_gene in probabilities.items()
        for gene, p in by_gene.items()
    ]
    lists = defaultdict(list)
    for _, target, gene in sorted(pairs, reverse=True)[:length]:
        lists[target].append(gene)
    return lists


def _counts(runs, lists, judge):
    counts = [judge.count(target, rows, lists[target]) for target, rows in runs["samples"].items()]
    return pd.DataFrame(counts, columns=["tested", "plain", "beyond"])


def _share(counts, column):
    """A share of all tested genes, and each target's part in its error.

    A target's genes stand or fall together, so errors are reckoned over targets.
    """
    total = max(counts["tested"].sum(), 1)
    share = counts[column].sum() / total
    return share, (counts[column] - share * counts["tested"]) / total


def _rate(counts, column):
    share, errors = _share(counts, column)
    return f"{share:.1%} ({100 * np.linalg.norm(errors):.1f})"


def _lead(first, second):
    (ours, our_errors), (theirs, their_errors) = _share(first, "plain"), _share(second, "plain")
    return f"{100 * (ours - theirs):.1f} ({100 * np.linalg.norm(our_errors - their_errors):.1f})"
