"""What people use today in place of the answer, for answer.py."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from prodselect.answer.pooling import combine
from prodselect.regression.scaling import standardize_columns


def spearman_z(evidence):
    """Each gene's Spearman correlation with the target, pooled by Fisher's z."""

    def correlations(scan):
        cohort = scan.view.seen
        ranks = cohort.shared(
            "ranks", lambda: standardize_columns(rankdata(cohort.matrix.values.T, axis=0))[0]
        )
        return ranks[:, scan.view.row] @ ranks / len(ranks)

    precisions = evidence.sizes - 3
    r = evidence.aligned(correlations).clip(-0.999, 0.999)
    return combine(np.arctanh(r) * np.sqrt(precisions)[:, None], precisions)


def write_cohorts(folder, cohorts, union):
    """For R. A gene's name is its place in the union."""
    for cohort in cohorts:
        frame = pd.DataFrame(cohort.matrix.values, union.places_in(cohort))
        frame[frame.std(axis=1) > 0].to_csv(
            folder / f"{cohort.name}.tsv", sep="\t", index_label="gene"
        )
        known = np.linalg.svd(np.c_[np.ones(frame.shape[1]), cohort.design.covariates], False)
        basis = pd.DataFrame(known.U[:, known.S > 1e-8])
        basis.to_csv(folder / f"{cohort.name}.covariates.tsv", sep="\t", index_label="sample")
    (folder / "cohorts.txt").write_text("".join(f"{cohort.name}\n" for cohort in cohorts))


def limma_lists(bench, wanted):
    """`wanted` has rows of a target, a place, the length of its list, and the genes open to it."""
    place_of = bench.all.union.place_of
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_cohorts(folder, bench.bundled, bench.all.union)
        lists = pd.DataFrame(wanted, columns=["target", "place", "count", "genes"])
        lists["target"] = lists["target"].map(place_of)
        lists.to_csv(folder / "candidates.tsv", sep="\t", index=False)
        subprocess.run(
            ["Rscript", Path(__file__).parent / "peers/limma_metafor.R", folder], check=True
        )
        found = pd.read_csv(folder / "limma.tsv", sep="\t")
    return found.assign(target=bench.keys[found["target"]])
