"""How often a link's interval covers the truth, and how long a link takes. Prints Markdown."""

import argparse
import logging
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from cohorts import offline_study
from markdown_table import print_table

from prodselect.cohort.design import Design
from prodselect.link.beyond_patterns import Measured
from prodselect.link.effect_table import CohortEffect, effect_rows
from prodselect.link.measures import MEASURES
from prodselect.link.pairs import Pair
from prodselect.targets.target import Measurement

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.links import PAIRED, RELAPSE, cohort, kinds, paired_cohort, study_of

CONFOUNDING = 0.5
GROWTH = {"name": "growth", "genes": ["MKI67", "TOP2A", "AURKA", "CCNB1"]}


class Runs:
    """Simulated values go straight to a link's statistics, since reading them takes far longer."""

    def __init__(self):
        self.rng = np.random.default_rng(1)
        self.blank = study_of(cohort(self.rng, 400)).cohorts[0]

    def pair(self, genes, sheet, variables, adjust_for):
        patients = pd.factorize(sheet["patient"])[0]
        design = Design(sheet[adjust_for].to_numpy(float), None, patients, adjust_for)
        part = replace(self.blank.of_samples(np.arange(len(sheet))), design=design)
        return Pair.of(*(Measured("", measured(each, genes, sheet)) for each in variables), part)

    def cover(self, cohorts, cases, adjust_for=()):
        """For each kind, whether the intervals of the fixed and the random effects do."""
        for kind, (x, y, measure, truth) in cases.items():
            pairs = [self.pair(*each, (x, y), list(adjust_for)) for each in cohorts]
            found = [CohortEffect(pair.part, pair.y, MEASURES[measure](pair)) for pair in pairs]
            pooled = list(effect_rows("", measure, found))[-2:]
            yield kind, *(row["low"] <= truth <= row["high"] for row in pooled)

    def one(self):
        rng = self.rng
        for kind, fixed, _ in self.cover([cohort(rng)], kinds()):
            yield kind, "One cohort", fixed
        for kind, fixed, _ in self.cover([cohort(rng, 100, 4)], kinds()):
            yield kind, "With repeats", fixed
        for kind, fixed, _ in self.cover([paired_cohort(rng)], {"Paired samples": PAIRED}):
            yield kind, "With repeats", fixed
        three = [cohort(rng, 100, 1, CONFOUNDING) for _ in range(3)]
        for kind, fixed, random in self.cover(three, kinds(CONFOUNDING), ["age"]):
            yield kind, "Three, adjusted", fixed
            yield kind, "By random effects", random


def measured(variable, genes, sheet):
    if isinstance(variable, dict):
        times, events = (sheet[variable[key]].to_numpy() for key in ("time", "event"))
        return Measurement(times, events=events, is_of_patient=True)
    if variable in genes:
        return Measurement(genes[variable].to_numpy())
    return Measurement(sheet[variable].to_numpy(float), levels=["no", "yes"], is_of_patient=True)


def coverage(runs):
    simulated = Runs()
    found = pd.DataFrame([row for _ in range(runs) for row in simulated.one()])
    shares = found.pivot_table(2, 0, 1, sort=False).map("{:.1%}".format, na_action="ignore")
    rows = shares.fillna("").rename_axis("Link").reset_index().to_dict("records")
    print_table(f"Of {runs:,} runs, those in which the 95% interval covers the truth", rows)


def speed(repeats):
    study = offline_study()

    def seconds(*variables, **question):
        start = time.process_time()
        repr(study.link(*variables, **question))
        return time.process_time() - start

    rows = [{"Link": "The first of a new `Study`", "CPU seconds": f"{seconds('AR', 'ESR1'):.2f}"}]
    cases = {
        "Two genes": ("AR", "FOXA1"),
        "A gene and a field": ("ESR1", "er"),
        "A gene and a signature": ("ESR1", GROWTH),
        "A gene and survival": ("AURKA", RELAPSE),
        "A signature and survival": (GROWTH, RELAPSE),
    }
    times = {name: [seconds(*pair) for _ in range(repeats)] for name, pair in cases.items()}
    genes = ["MKI67", "GATA3", "ERBB2", "CD2", "COL1A1"][:repeats]
    times["Two genes, newly adjusted"] = [seconds("AR", "FOXA1", adjust_for=[g]) for g in genes]
    times["Two genes, in a new subgroup"] = [
        seconds("AR", "FOXA1", where={gene: "> median"}) for gene in genes
    ]
    rows += [{"Link": name, "CPU seconds": f"{np.median(t):.2f}"} for name, t in times.items()]
    print_table("On the bundled cohorts", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=5, help="of each timing")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.repeats:
        speed(arguments.repeats)
    if arguments.runs:
        coverage(arguments.runs)
