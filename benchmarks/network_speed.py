"""Time the network's parts beside their peers, and then whole networks. Prints Markdown tables."""

import tempfile
import time
from pathlib import Path

import numpy as np
from cohorts import bundled_tumours, view_of, with_values
from markdown_table import print_table
from susie import fit_susie, has_susie

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.comparison.problems import whole_problem
from prodselect.regression.mixed.model import rotate_columns
from prodselect.regression.mixed.sampler import sample_posterior
from prodselect.targets.gene import GeneTarget
from workflow import HEADER, run

OUR_TARGETS, SUSIE_TARGETS = 200, 8


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def parts():
    matrix = bundled_tumours().matrix
    everything = np.arange(len(matrix.genes))
    targets = np.random.default_rng(1).choice(everything, OUR_TARGETS, replace=False)

    def decompose():
        return rotate_columns(np.array(matrix.values.T, order="F"), None, True, None)

    rotation = decompose()
    sample_posterior(rotation, 0, 1)  # loads the compiled code

    yield "The decomposition", seconds_of(decompose)
    sampling = seconds_of(lambda: [sample_posterior(rotation, target, 1) for target in targets])
    yield "Probabilities for one target, given the decomposition", sampling / OUR_TARGETS
    if has_susie():
        plain = with_values(bundled_tumours(), matrix)
        views = (view_of(matrix.genes[at], plain) for at in targets[:SUSIE_TARGETS])
        problems = map(whole_problem, views)
        yield "susieR for one target", np.mean([fit_susie(problem)[1] for problem in problems])
    study = Study()
    cohorts = CohortSet(study.cohorts, study.settings.answer)

    def scan_and_pool():
        return [cohorts.scan(GeneTarget(matrix.genes[at]))[1].pooled for at in targets]

    scan_and_pool()  # decomposes each cohort
    yield (
        "Scanning three cohorts for one target, and pooling",
        seconds_of(scan_and_pool) / OUR_TARGETS,
    )


def main():
    rows = ({"Work": work, "Seconds": f"{seconds:.3g}"} for work, seconds in parts())
    print_table("On one thread", rows)
    print(f"\n{HEADER}")
    for method in "mixed_model", "licm":
        with tempfile.TemporaryDirectory() as scratch:
            run(
                f"The `{method}` network",
                Path(scratch),
                {"network": {"method": method}},
                "--",
                "network",
            )


if __name__ == "__main__":
    main()
