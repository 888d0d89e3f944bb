"""Adjustments and subgroups: noise, copy number, and time. Prints Markdown tables."""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd
from answer import shuffled
from cohorts import offline_study, study_of
from markdown_table import print_table

from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.gene_sets import scan_sets
from prodselect.answer.pooling import pool
from prodselect.config.question import Condition, Question
from prodselect.core.errors import InputError
from prodselect.core.install import ROOT
from prodselect.targets.gene import GeneTarget

GROWTH = {"name": "growth", "genes": ["MKI67", "TOP2A", "AURKA", "FOXM1"]}
HIGH = Condition("ESR1", ("> median",))
QUESTIONS = {
    "Adjusted for ESR1 and a signature": Question(("ESR1", GROWTH)),
    "Where ESR1 is above its median": Question((), (HIGH,)),
    "Both": Question(("ESR1", GROWTH), (HIGH,)),
    "ER-negative, adjusted for age and grade": Question(
        ("age", "grade"), (Condition("er", ("negative",)),)
    ),
}


def print_null(study, arguments):
    rng, rows = np.random.default_rng(arguments.seed), []
    keys = set.intersection(*(set(cohort.index.surest_rows) for cohort in study.cohorts))
    keys -= {gene.casefold() for gene in ("ESR1", *GROWTH["genes"])}
    targets = rng.permutation(sorted(keys))[: arguments.runs].tolist()
    cohorts = [shuffled(cohort, targets, rng) for cohort in study.cohorts]
    whole = CohortSet(cohorts, study.settings.answer)
    for name, question in QUESTIONS.items():
        try:
            asked = whole.asked(question)
        except InputError as error:
            print(f"{name}: {str(error).splitlines()[0]}")
            continue
        hits = [layers_with_findings(asked, GeneTarget(key, (key, key))) for key in targets]
        rows.append({"Question": name, **pd.DataFrame(hits).mean().map("{:.1%}".format)})
    print_table(f"The share of {len(targets)} shuffled targets with a finding", rows)


def layers_with_findings(cohorts, target):
    evidence = cohorts.scan(target)[1]
    z = np.array([scan_sets(cohorts.gene_sets, evidence, scan) for scan in evidence.scans])
    sets = pool(z, evidence.sizes, evidence.fdr)
    return {
        "A partner": (evidence.is_finding & ~evidence.is_neighbour).any(),
        "A neighbour": (evidence.is_finding & evidence.is_neighbour).any(),
        "A gene set": (
            sets.confirmed if evidence.can_confirm else sets.q_values <= evidence.fdr
        ).any(),
        "A broad gene": (evidence.plain_q_values <= evidence.fdr).any(),
    }


def print_copy_number(arguments):
    tcga = arguments.tables[1] if arguments.tables else ROOT / "resources/example/TCGA_BRCA.tsv.gz"
    study, table = offline_study({"tcga": tcga}), arguments.cohorts / "TCGA_BRCA_copy_number.tsv.gz"
    rows = pd.read_csv(table, sep="\t", usecols=[0]).iloc[:, 0].drop_duplicates(keep=False)
    genes = sorted(set(study.cohorts[0].matrix.genes) & set(rows))
    whole, counts = CohortSet(study.cohorts, study.settings.answer), []
    for gene in np.random.default_rng(arguments.seed).permutation(genes)[: arguments.targets]:
        asked = whole.asked(Question(({"name": "copies", "table": str(table), "row": str(gene)},)))
        after, before = (each.scan(GeneTarget(gene))[1] for each in (asked, asked.unadjusted))
        for name, is_here in (
            ("Neighbours", before.is_neighbour),
            ("Partners", ~before.is_neighbour),
        ):
            found = before.is_finding & is_here
            counts.append((name, found.sum(), (found & after.is_finding).sum()))
    totals = pd.DataFrame(counts).groupby(0).sum()
    print_table(
        f"{arguments.targets} targets in TCGA, adjusted for their own copy number",
        (
            {"List": name, "Without": f"{had:,}", "Remain": f"{kept:,} ({kept / max(had, 1):.0%})"}
            for name, had, kept in totals.itertuples()
        ),
    )


def print_times(study):
    """After a first answer, as when one question leads to the next."""
    study.find("FOXM1")
    asked = {
        "A new adjustment": [{"adjust_for": [gene]} for gene in ("ESR1", "CD2", "COL1A1")],
        "A new subgroup": [{"where": {gene: "> median"}} for gene in ("ESR1", "CD2", "COL1A1")],
    }
    rows = []
    for name, questions in asked.items():
        seconds = []
        for question in questions:
            start = time.process_time()
            study.find("FOXM1", **question)
            seconds.append(time.process_time() - start)
        rows.append(
            {"Work": name, "Median": f"{np.median(seconds):.1f}", "Worst": f"{max(seconds):.1f}"}
        )
    print_table("CPU seconds", rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", type=Path, help="a folder with TCGA's copy number")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=500, help="on noise")
    parser.add_argument("--targets", type=int, default=100, help="adjusted for copy number")
    parser.add_argument("--tables", type=Path, nargs=3, help="for the bundled; the second is TCGA")
    parser.add_argument("--only", choices=["time", "null", "copies"])
    arguments = parser.parse_args()
    if arguments.only in (None, "time"):
        print_times(study_of(arguments.tables))
    if arguments.only in (None, "null"):
        print_null(study_of(arguments.tables), arguments)
    if arguments.only in (None, "copies"):
        print_copy_number(arguments)


if __name__ == "__main__":
    main()
