"""Made-up cohorts in which each kind of link has a known effect."""

import numpy as np
import pandas as pd
from scipy.special import expit

from prodselect import Study

RELAPSE = {"name": "relapse", "time": "months", "event": "event"}
DEATH = {"name": "survival", "time": "weeks", "event": "death"}
RHO, LOG_RATIO = 0.4, 0.5
PAIRED = "treated", "D", "log2_difference", 0.5


def kinds(confounding=0.0):
    """By kind: the two variables, the measure, and its true value given the confounder `age`."""
    spread = 1 + confounding**2
    correlations = np.array([(RHO + confounding**2) / spread, confounding / spread**0.5])
    both, with_age = 6 / np.pi * np.arcsin(correlations / 2)  # of the ranks of normal values
    return {
        "Two genes, Pearson": ("A", "B", "pearson", RHO),
        "Two genes, Spearman": ("A", "B", "spearman", (both - with_age**2) / (1 - with_age**2)),
        "Two levels and a gene": ("er", "C", "log2_difference", 0.5),
        "A gene and survival": ("A", RELAPSE, "hazard_ratio", np.exp(LOG_RATIO)),
        "Two levels and survival": ("er", DEATH, "hazard_ratio", np.exp(0.5)),
        "Two levels each": ("er", "node", "odds_ratio", np.exp(1)),
    }


def cohort(rng, patients=100, most_samples=1, confounding=0.0, name="a"):
    """The genes and the sheet. A patient's samples are near copies, but for D and its treatment."""
    age, a, b, c, d = rng.normal(size=(5, patients))
    shift = confounding * age
    er = rng.random(patients) < expit(shift)
    genes = pd.DataFrame({"A": a + shift, "B": RHO * a + (1 - RHO**2) ** 0.5 * b + shift})
    genes = genes.assign(C=c + 0.5 * er + shift, D=d)
    end = rng.exponential(2, patients)
    # The hazard ratio is for one standard deviation of A in these patients.
    months = rng.exponential(np.exp(-LOG_RATIO * genes["A"] / genes["A"].std() - shift))
    weeks = rng.exponential(np.exp(-0.5 * er - shift))
    sheet = pd.DataFrame({"patient": [f"{name}{k}" for k in range(patients)], "age": 60 + 5 * age})
    sheet = sheet.assign(er=er, node=rng.random(patients) < expit(er - 0.5 + shift))
    sheet = sheet.assign(months=np.minimum(months, end), event=months < end)
    sheet = sheet.assign(weeks=np.minimum(weeks, end), death=weeks < end)
    rows = np.repeat(np.arange(patients), rng.integers(1, most_samples + 1, patients))
    names = [f"{name}_{k}" for k in range(rows.size)]
    genes, sheet = (table.iloc[rows].set_axis(names) for table in (genes, sheet))
    genes += 0.05 * rng.normal(size=genes.shape) * (most_samples > 1)
    return 8 + genes, sheet


def paired_cohort(rng, patients=30):
    """Each patient before and after a treatment, and each of those samples in duplicate."""
    rows = np.arange(4 * patients)
    treated = rows // 2 % 2
    d = 2 * rng.normal(size=patients)[rows // 4] + rng.normal(size=2 * patients)[rows // 2]
    genes = pd.DataFrame(rng.normal(size=(rows.size, 4)), [f"S{k}" for k in rows], [*"ABCD"])
    genes["D"] = d + 0.5 * treated + 0.05 * genes["D"]
    return 8 + genes, pd.DataFrame({"patient": rows // 4, "treated": treated}, genes.index)


def study_of(*cohorts, **config):
    """Of pairs of genes and a sheet."""
    frames, sheets = (
        dict(zip("abcdefghijkl", each, strict=False)) for each in zip(*cohorts, strict=True)
    )
    config = {"gene_sets": [], "geo": {"offline": True}} | config
    return Study(frames, sheets, **config)
