"""Measure how many genes quantile normalization invents, by the number of rows in a table.

Every row is independent of the others, so each finding is false. Prints a Markdown table.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import stats

from prodselect.arrays.quantiles import to_target
from prodselect.core.install import ROOT
from prodselect.regression.scaling import standardize_columns

ROWS = (100, 300, 1000, 2000, 3000, 5000, 10_000, 20_000)
SAMPLES, EXTREME = 100, 10


def tables(tumours, rows, rng):
    """Real rows, each shuffled on its own, and made-up ones with normal levels and noise."""
    real = tumours[rng.choice(len(tumours), rows, replace=False), :SAMPLES]
    yield "real", rng.permuted(real, axis=1)
    yield "made up", rng.normal(9, 1.6, (rows, 1)) + rng.normal(0, 0.7, (rows, SAMPLES))


def false_findings(values):
    """With each of the brightest rows as the target: the share with a finding, and the least r."""
    reference = np.sort(values, axis=0).mean(axis=1)
    scores = standardize_columns(np.array([to_target(sample, reference) for sample in values.T]))[
        0
    ].T
    targets = np.argsort(values.mean(axis=1))[-EXTREME:]
    r = scores[targets] @ scores.T / SAMPLES
    r[np.arange(EXTREME), targets] = 0
    p = 2 * stats.beta.cdf(-np.abs(r), SAMPLES / 2 - 1, SAMPLES / 2 - 1, loc=-1, scale=2)
    found = stats.false_discovery_control(p.clip(0, 1), axis=1).min(axis=1) <= 0.05
    return 100 * found.mean(), r[:, targets].min()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=ROWS)
    parser.add_argument("--replicates", type=int, default=20)
    options = parser.parse_args()
    tumours = pd.read_csv(ROOT / "resources/example/GSE7390.tsv.gz", sep="\t", index_col=0)
    rng = np.random.default_rng(1)
    print("| Rows | Real: targets with a finding, % | least r | Made up: the same, % | least r |")
    print("| ---: |" + " ---: |" * 4)
    for rows in options.rows:
        runs = [
            [false_findings(values) for _, values in tables(tumours.to_numpy(), rows, rng)]
            for _ in range(options.replicates)
        ]
        cells = (f"{share:.0f} | {r:.2f}" for share, r in np.mean(runs, axis=0))
        print(f"| {rows:,} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
