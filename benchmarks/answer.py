"""Judge the answer's genes in a cohort that played no part in finding them. Prints Markdown tables.

The settings were fixed on the targets of seed 0, and the manual gives those of seed 1.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from answer_peers import limma_lists, spearman_z
from cohorts import other_cohort, study_of
from markdown_table import print_table
from r_packages import has_r_packages
from scipy.special import ndtri

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import scan_sets
from prodselect.answer.pooling import pool
from prodselect.answer.probabilities import inclusion_probabilities
from prodselect.comparison.replication import REPLICATES_BELOW, joint_z_scores
from prodselect.targets.gene import GeneTarget

IMPUTED = "prodselect, in GSE4335 alone"
PLACES = {"neighbours": True, "partners": False}
ONE_SIDED = -ndtri(REPLICATES_BELOW)


class Bench:
    def __init__(self, folder, seed, count, tables):
        study = study_of(tables)
        self.settings, self.bundled = study.settings.answer, study.cohorts
        files = {"judge": "SCANB_GSE96058", "fourth": "GSE31448", "imputed": "GSE4335"}
        self.judge, self.fourth, self.imputed = (
            replace(other_cohort(folder / f"{file}.tsv.gz"), name=file) for file in files.values()
        )
        everything = [*self.bundled, self.fourth, self.imputed, self.judge]
        self.all = CohortSet(everything, self.settings)
        self.rng = np.random.default_rng(seed)
        self.keys = np.array(list(self.all.union.place_of))
        self.is_judged = np.isin(self.keys, list(self.judge.index.surest_rows))
        having = sum(np.isin(self.keys, list(cohort.index.surest_rows)) for cohort in self.bundled)
        self.targets = self.rng.permutation(self.keys[self.is_judged & (having >= 2)])[:count]

    def scans(self, target, cohorts=None):
        """By the name of each cohort that has the target, its scan. Then all of them together."""
        _, evidence = (cohorts or self.all).scan(GeneTarget(target, (target, target)))
        return {scan.view.cohort.name: scan for scan in evidence.scans}, evidence


def among(evidence, scans, cohorts):
    return evidence.among(scans[cohort.name] for cohort in cohorts if cohort.name in scans)


def judged(bench, target):
    """Rows for the genes confirmed, probable, chosen by Spearman, or found among imputed values."""
    scans, everything = bench.scans(target)
    three, truth = (among(everything, scans, cohorts) for cohorts in (bench.bundled, [bench.judge]))
    plain = truth.plain_z
    verdicts = {"scan": truth.combined_z, "plain": plain}

    def rows(method, place, genes, signs):
        signed = {name: signs * z[genes] for name, z in verdicts.items()}
        return pd.DataFrame({"target": target, "method": method, "place": place, **signed})

    found, wanted, peer = [], [], spearman_z(three)
    is_open = bench.is_judged & (np.sum(~np.isnan(three.z), axis=0) >= 2)
    imputed = among(everything, scans, [bench.imputed])
    for place, is_near in PLACES.items():
        is_here = three.is_neighbour == is_near
        ours = np.flatnonzero(three.is_finding & bench.is_judged & is_here)
        found.append(rows("prodselect", place, ours, np.sign(three.combined_z[ours])))
        open_genes = np.flatnonzero(is_open & is_here)
        best = open_genes[np.argsort(-np.abs(peer[open_genes]))[: ours.size]]
        found.append(rows("Pooled Spearman correlation", place, best, np.sign(peer[best])))
        wanted += [(target, place, ours.size, " ".join(map(str, open_genes)))] * bool(ours.size)
        alone = np.flatnonzero(imputed.is_finding & is_here)
        found.append(rows(IMPUTED, place, alone, np.sign(imputed.combined_z[alone])))
    four = among(everything, scans, [*bench.bundled, bench.fourth])
    probable = np.flatnonzero(inclusion_probabilities(four, bench.settings).probabilities > 0.5)
    in_imputed = np.sum(inclusion_probabilities(imputed, bench.settings).probabilities > 0.5)
    counts = {
        "probable": probable.size,
        "in_imputed": in_imputed,
        "has_imputed": len(imputed.scans),
    }
    probable = probable[~np.isnan(truth.combined_z[probable])]
    view = truth.scans[0].view
    names = [bench.judge.index.surest_rows[key] for key in bench.keys[probable]]
    z = joint_z_scores(view.matrix.columns_of([view.name, *names]), view.design) if names else 0
    holds = np.sum(np.sign(four.combined_z[probable]) * z > ONE_SIDED)
    return pd.concat(found), wanted, counts | {"judged": probable.size, "hold": holds}, verdicts


def print_real(bench):
    outcomes = {target: judged(bench, target) for target in bench.targets}
    found, wanted, counts, _ = zip(*outcomes.values(), strict=True)
    if has_r_packages("limma", "metafor"):
        peers = limma_lists(bench, [row for rows in wanted for row in rows])
        for name in "scan", "plain":
            z = [outcomes[row.target][3][name][row.gene] for row in peers.itertuples()]
            peers[name] = np.sign(peers["z"]) * z
        found += (peers.assign(method="limma with 10 components, and metafor"),)
    found, counts, rows = pd.concat(found), pd.DataFrame(counts).sum(), []
    for (place, method), genes in found.groupby(["place", "method"]):
        targets = counts.has_imputed if method == IMPUTED else len(outcomes)
        scan, plain = genes["scan"].dropna(), genes["plain"].dropna()
        rows.append(
            {
                "List": f"{place.capitalize()}: {method}",
                "Genes a target": f"{len(genes) / targets:.1f}",
                "Same sign in its scan": f"{(scan > 0).mean():.1%}",
                "Replicate in its scan": f"{(scan > ONE_SIDED).mean():.0%}",
                "Replicate by plain correlation": f"{(plain > ONE_SIDED).mean():.0%}",
            }
        )
    print_table(f"{len(outcomes)} targets, judged in SCAN-B", rows)
    print(
        f"\nWith GSE31448, {200 * counts.probable / len(outcomes):.0f} genes for 200 targets have "
        "a combined probability above 0.5. "
        f"SCAN-B measures {200 * counts.judged / len(outcomes):.0f}, "
        f"and {counts.hold / counts.judged:.1%} of those replicate. In GSE4335 alone, "
        f"{counts.in_imputed / counts.has_imputed:.2f} genes a target have such a probability."
    )


def shuffled(cohort, keys, rng):
    """With each of those genes' values dealt anew to the samples."""
    values, rows = np.array(cohort.matrix.values), cohort.index.surest_rows
    for row in cohort.matrix.rows_of([rows[key] for key in keys if key in rows]):
        rng.shuffle(values[row])
    return replace(
        cohort, name=f"{cohort.name} shuffled", matrix=replace(cohort.matrix, values=values)
    )


def print_null(bench):
    four = [*bench.bundled, bench.fourth]
    is_everywhere = np.all(
        [np.isin(bench.keys, list(cohort.index.surest_rows)) for cohort in four], axis=0
    )
    targets = bench.rng.permutation(bench.keys[is_everywhere])[: len(bench.targets)]
    first, tcga, *rest = (shuffled(cohort, targets, bench.rng) for cohort in four)
    cohorts = CohortSet([four[1], first, *rest, tcga], bench.settings)
    cases = {f"Shuffled in {k} of {k}": list(range(1, k + 1)) for k in (1, 2, 3, 4)}
    cases |= {f"Real in TCGA, and shuffled in {k} more": list(range(k + 1)) for k in (1, 2, 3)}
    hits = {case: [] for case in cases}
    for target in targets:
        _, everything = bench.scans(target, cohorts)
        sets = np.array(
            [scan_sets(cohorts.gene_sets, everything, scan) for scan in everything.scans]
        )
        for case, used in cases.items():
            evidence = everything.among(everything.scans[at] for at in used)
            pooled = pool(sets[used], evidence.sizes, evidence.fdr)
            broad = evidence.plain_q_values <= evidence.fdr
            hits[case].append(
                {
                    "A partner": (evidence.is_finding & ~evidence.is_neighbour).any(),
                    "A neighbour": (evidence.is_finding & evidence.is_neighbour).any(),
                    "A gene set": (
                        pooled.confirmed if used[1:] else pooled.q_values <= evidence.fdr
                    ).any(),
                    "A broad gene": broad.any(),
                }
            )
    rows = (
        {"Cohorts": case, **pd.DataFrame(runs).mean().map("{:.1%}".format)}
        for case, runs in hits.items()
    )
    print_table(f"The share of {len(targets)} runs with a finding", rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", type=Path, help="a folder with SCAN-B, GSE31448 and GSE4335")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--targets", type=int, default=300)
    parser.add_argument("--tables", type=Path, nargs=3, help="in place of the bundled cohorts")
    parser.add_argument("--only", choices=["real", "null"])
    arguments = parser.parse_args()
    bench = Bench(arguments.cohorts, arguments.seed, arguments.targets, arguments.tables)
    for name, work in {"real": print_real, "null": print_null}.items():
        if arguments.only in (None, name):
            work(bench)


if __name__ == "__main__":
    main()
