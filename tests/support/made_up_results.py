"""Small analysis results with chosen values, for the report's tests."""

import numpy as np

from prodselect.comparison.comparison import Comparison, EqualLength, MethodResult
from prodselect.config.build import analysis_settings
from prodselect.config.schema import complete
from prodselect.methods.registry import method_named

MEAN_ONLY = 2.0


def method(name, genes=(), nested=MEAN_ONLY, **changes):
    """`genes` maps each selected gene to its stability."""
    genes, own = dict(genes), method_named(name, DEFAULTS.selection)
    fields = {
        "genes": list(genes),
        "coefficients": [1.0] * len(genes),
        "ranking": list(genes),
        "label": own.label,
        "side": own.side,
        "singular_values": [9.0, 3.0, 2.0] if name == "licm" else [],
        "lambdas": [1.0, 0.1, 0.01],
        "step": 1 if genes else 0,
        "path": {gene: [0.0, 0.5, 0.7] for gene in genes},
        "stability": genes,
        "cmse": 0.5 if genes else MEAN_ONLY,
        "nested_cmse": nested,
        "nested_cmse_se": 0.1,
        "nested_gain_se": 0.01,
        "beats_mean": nested < MEAN_ONLY - 0.02,
        "beats_design": nested < MEAN_ONLY - 0.02,
        "uses_covariates": own.uses_covariates,
        "allows_for_design": own.allows_for_design,
        "uses_subsamples": own.uses_subsamples,
    }
    return MethodResult(name=name, **fields | changes)


def first_genes(genes, pairs=()):
    errors = {"cmse": 0.7, "nested_cmse": 0.9, "nested_cmse_se": 0.1, "nested_gain_se": 0.1}
    return EqualLength(
        genes=list(genes), pairs=list(pairs), beats_mean=True, beats_design=True, **errors
    )


def result(*methods, gene="TP53", title="", **changes):
    chosen = list(dict.fromkeys(name for entry in methods for name in entry.genes))
    fields = {
        "target": gene,
        "gene": gene,
        "n_samples": 40,
        "label": gene,
        "measured": [gene, *chosen],
        "n_screened": 100,
        "methods": list(methods),
        "symbols": dict.fromkeys(chosen, ""),
        "titles": dict.fromkeys(chosen, title),
        "target_correlations": dict.fromkeys(chosen, 0.5),
        "correlation_matrix": np.eye(len(chosen)).tolist(),
        "gene_correlations": [],
        "gene_r_squared": [],
        "mean_only_cmse": MEAN_ONLY,
        "mean_only_se": 0.2,
        "outliers": {},
        "folds": {f"s{k}": k % 5 + 1 for k in range(40)},
    }
    return Comparison(**fields | changes)


def settings(**changes):
    """The settings of a run on a table that need not exist."""
    config = {"datasets": [{"name": "mine", "table": "mine.tsv"}], **changes}
    return analysis_settings(complete(config, "a test"))


DEFAULTS = settings()
