"""The tables of genes: `associations.tsv` and `evidence.tsv`. docs/results.md explains them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr

from prodselect.answer.evidence import Evidence
from prodselect.answer.layers import Change, Status
from prodselect.answer.pooling import heterogeneity, pool_correlations, q_values_at, q_values_of
from prodselect.answer.probabilities import InclusionProbabilities
from prodselect.answer.union import GeneUnion
from prodselect.regression.arraytypes import Floats, Indices


def association_table(
    evidence: Evidence, first: Evidence, further: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """The findings come first, and within them and the rest, the strongest.

    The sampler's columns are NaN until `with_probabilities` fills them.
    """
    union, pooled, is_finding = evidence.union, evidence.pooled, evidence.is_finding
    plain_z, correlations = evidence.plain_z, evidence.pooled_correlations
    cohorts, broad_q = np.sum(~np.isnan(evidence.z), axis=0), evidence.plain_q_values
    passes = pooled.q_values <= evidence.fdr
    conditions = [
        *(is_finding & ~evidence.is_neighbour, is_finding),
        *(passes & (cohorts == 1), passes & (pooled.supporters < 2), passes),
        *(broad_q <= evidence.fdr, cohorts == 0),
    ]
    table = pd.DataFrame(
        {
            "current_symbol": union.table["symbol"],
            "band": union.table["band"],
            **first_columns(first),
            "probability": np.nan,
            "credible_set": np.nan,
            "combined_z": pooled.z_scores,
            "combined_q_value": pooled.q_values,
            "confirmed": pooled.confirmed,
            "place": np.where(evidence.is_neighbour, "neighbour", "elsewhere"),
            "cohorts": cohorts,
            "correlation": correlations,
            "correlation_z": plain_z,
            "correlation_q_value": broad_q,
            "heterogeneity": heterogeneity(evidence.z, evidence.sizes),
            "combined_probability": np.nan,
            "combined_credible_set": np.nan,
            "status": pd.Index(map(str, Status)).take(
                np.select(conditions, range(len(conditions)), len(conditions))
            ),
            **further,
            "opposite_sign": is_finding & (correlations * pooled.z_scores < 0),
        },
        union.table.index,
    )
    order = np.lexsort((-np.nan_to_num(np.abs(pooled.z_scores)), ~is_finding))
    return table.iloc[order[evidence.is_measured[order]]]


def with_probabilities(
    genes: pd.DataFrame,
    in_all: InclusionProbabilities,
    first: Evidence,
    in_first: InclusionProbabilities,
) -> pd.DataFrame:
    places = first.union.table.index.get_indexer(genes.index)
    return genes.assign(
        probability=np.where(first.is_measured, in_first.probabilities, np.nan)[places],
        credible_set=np.where(first.is_measured, in_first.credible_sets, np.nan)[places],
        combined_probability=in_all.probabilities[places],
        combined_credible_set=in_all.credible_sets[places],
    )


def adjustment_columns(evidence: Evidence, unadjusted: Evidence) -> dict[str, np.ndarray]:
    """What `adjust_for` did to the findings of the same samples."""
    before, after = unadjusted.is_finding & ~np.isnan(evidence.combined_z), evidence.is_finding
    is_same = after & (evidence.combined_z * unadjusted.combined_z > 0)
    return {
        "unadjusted_z": unadjusted.combined_z,
        "unadjusted_correlation": unadjusted.pooled_correlations,
        "unadjusted_correlation_q_value": unadjusted.plain_q_values,
        "adjustment": np.select([before & is_same, after, before], list(map(str, Change)), ""),
    }


def first_columns(first: Evidence) -> dict[str, Floats]:
    """Of the first cohort alone. They are NaN for the genes that it does not measure."""
    z, q = first_tests(first)
    columns = {
        "adjusted_correlation": np.nan_to_num(
            pool_correlations(first.adjusted_correlations, first.sizes)
        ),
        "z": z,
        "p_value": 2 * ndtr(-np.abs(z)),
        "q_value": q,
    }
    return {name: np.where(first.is_measured, column, np.nan) for name, column in columns.items()}


def first_tests(first: Evidence, places: Indices | None = None) -> tuple[Floats, Floats]:
    """The first cohort's z and q-value, which are 0 and 1 for a gene that it did not test."""
    z = first.combined_z
    z, q = (z, q_values_of(z)) if places is None else (z[places], q_values_at(places, z))
    return np.where(np.isnan(z), 0, z), np.where(np.isnan(z), 1, q)


def evidence_table(evidence: Evidence, genes: pd.Index, effects: dict[str, Floats]) -> pd.DataFrame:
    """A row for each gene in each cohort that measures it, with the genes in the order given."""
    order = evidence.union.table.index.get_indexer(genes)
    is_measured = ~np.isnan(evidence.aligned(lambda cohort_scan: cohort_scan.tests.z_scores))
    rank, scan = np.nonzero(is_measured[:, order].T)
    cells, views = (scan, order[rank]), [cohort_scan.view for cohort_scan in evidence.scans]
    return pd.DataFrame(
        {
            "gene": genes[rank],
            "cohort": pd.Index([view.cohort.name for view in views])[scan],
            "samples": np.array([view.y.size for view in views])[scan],
            "correlation": evidence.correlations[cells],
            "adjusted_correlation": evidence.adjusted_correlations[cells],
            "z": evidence.z[cells],
            **{name: effect[cells] for name, effect in effects.items()},
        }
    )


def annotation_table(union: GeneUnion) -> pd.DataFrame:
    return union.table.drop(columns="band")
