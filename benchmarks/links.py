"""How often a link's interval covers the truth, and how long a link takes. Prints Markdown."""

import argparse
import logging
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from markdown_table import print_table

from prodselect import Study

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.links import PAIRED, RELAPSE, cohort, covers, kinds, paired_cohort, study_of

CONFOUNDING = 0.5
GROWTH = {"name": "growth", "genes": ["MKI67", "TOP2A", "AURKA", "CCNB1"]}


def links_of(study, cases, **question):
    """Each kind's link, measure and truth. Both correlations come from one link."""
    made = {}
    for kind, (x, y, measure, truth) in cases.items():
        if (key := repr((x, y))) not in made:
            made[key] = study.link(x, y, **question)
        yield kind, made[key], measure, truth


def one_run(rng):
    for kind, *case in links_of(study_of(cohort(rng)), kinds()):
        yield kind, "One cohort", covers(*case)
    study = study_of(*(cohort(rng, 80, 4, CONFOUNDING, name) for name in "ab"))
    for kind, *case in links_of(study, kinds(CONFOUNDING), adjust_for=["age"]):
        yield kind, "Two, adjusted, with repeats", covers(*case, "adjusted")
        yield kind, "The same, by random effects", covers(*case, "adjusted", "random")
    for kind, *case in links_of(study_of(paired_cohort(rng)), {"Paired samples": PAIRED}):
        yield kind, "One cohort", covers(*case)


def coverage(runs):
    rng = np.random.default_rng(1)
    found = pd.DataFrame([row for _ in range(runs) for row in one_run(rng)])
    shares = found.pivot_table(2, 0, 1, sort=False).map("{:.1%}".format, na_action="ignore")
    rows = shares.fillna("").rename_axis("Link").reset_index().to_dict("records")
    print_table(f"Of {runs:,} runs, those in which the 95% interval covers the truth", rows)


def speed(repeats):
    study = Study(geo={"offline": True})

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
