"""Time the network's steps beside their peers, and then whole networks. Prints Markdown tables.

With --beside, it only compares the sampler with that in another version's src folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from cohorts import offline_study, view_of, with_values
from markdown_table import print_table
from r_packages import has_r_packages
from susie import fit_susie

from prodselect.answer.cohort_set import CohortSet
from prodselect.comparison.problems import whole_problem
from prodselect.network.blocks import scan_in_blocks
from prodselect.regression.mixed.model import rotate_columns
from prodselect.regression.mixed.sampler import sample_posterior
from prodselect.targets.gene import GeneTarget
from workflow import HEADER, TINY, add_size_option, example_config, run

SUSIE_TARGETS, COMPARED_TARGETS = 8, 1000


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def example_study(size):
    with tempfile.TemporaryDirectory() as scratch:
        if not (config := example_config(Path(scratch), size)):
            return offline_study()
        cohorts = {"tiny": config["datasets"][0]["table"]}
        return offline_study(cohorts, annotation=config["annotation"])


def timed_steps(size):
    study = example_study(size)
    matrix = study.cohorts[0].matrix
    everything = np.arange(len(matrix.genes))
    targets = np.random.default_rng(1).choice(everything, size.targets, replace=False)

    def decompose():
        return rotate_columns(np.array(matrix.values.T, order="F"), None, True, None)

    rotation = decompose()
    sample_posterior(rotation, 0, 1)  # loads the compiled code

    yield "The decomposition", seconds_of(decompose)
    sampling = seconds_of(lambda: [sample_posterior(rotation, target, 1) for target in targets])
    yield "Probabilities for one target, given the decomposition", sampling / targets.size
    if has_r_packages("susieR"):
        plain = with_values(study.cohorts[0], matrix)
        views = (
            view_of(matrix.genes[at], plain)
            for at in targets[: 1 if size == TINY else SUSIE_TARGETS]
        )
        problems = map(whole_problem, views)
        yield "susieR for one target", np.mean([fit_susie(problem)[1] for problem in problems])
    cohorts = CohortSet(study.cohorts, study.settings.answer)

    def scan_and_pool():
        genes = (GeneTarget(matrix.genes[at]) for at in targets)
        return [evidence.is_finding for evidence in scan_in_blocks(genes, cohorts)]

    scan_and_pool()  # decomposes each cohort
    yield (
        "Scanning three cohorts for one target, and pooling",
        seconds_of(scan_and_pool) / targets.size,
    )
    if has_r_packages("stats"):
        package = "WGCNA" if has_r_packages("WGCNA") else "stats"
        seconds = sum(correlation_seconds(cohort, package) for cohort in study.cohorts)
        yield f"Each cohort's correlation matrix, by R's `{package}::cor`", seconds


def correlation_seconds(cohort, package):
    script, values = Path(__file__).parent / "peers/correlations.R", cohort.matrix.values
    with tempfile.TemporaryDirectory() as scratch:
        values.tofile(path := Path(scratch, "X"))
        command = ["Rscript", script, path, str(values.shape[1]), package]
        return float(subprocess.check_output(command).split()[-1])


def beside(source, size):
    """Each run has its own seed, and is compared with the first."""
    cohort, script = example_study(size).cohorts[0], Path(__file__).parent / "peers/sampler.py"
    X, first = cohort.matrix.values.T, None
    count = size.targets if size == TINY else COMPARED_TARGETS
    targets = np.random.default_rng(1).choice(X.shape[1], count, replace=False)
    theirs = os.environ | {"PYTHONPATH": source}
    runs = {"That version": theirs, "That, with another seed": theirs, "This version": None}
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(Path(scratch, "given"), X=X, covariates=cohort.design.covariates, targets=targets)
        for seed, (name, environment) in enumerate(runs.items(), 1):
            command = [sys.executable, script, scratch, str(seed)]
            seconds = float(subprocess.check_output(command, env=environment))
            found = np.load(Path(scratch, "probabilities.npy"))
            first = found if first is None else first
            gaps = (found - first)[found + first > 0.1]
            yield {
                "Sampler": name,
                "CPU ms a target": f"{1000 * seconds:.1f}",
                "Genes above 0.5": np.sum(found > 0.5),
                "On the other side of 0.5": np.sum((found > 0.5) != (first > 0.5)),
                "Mean gap": f"{gaps.mean():.4f}",
                "Root mean square gap": f"{np.sqrt(np.mean(gaps**2)):.4f}",
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="SRC")
    add_size_option(parser)
    options = parser.parse_args()
    size = options.size
    if source := options.beside:
        print_table("Gaps are of the probabilities that average over 0.05", beside(source, size))
        return
    rows = ({"Work": work, "Seconds": f"{seconds:.3g}"} for work, seconds in timed_steps(size))
    print_table("On one thread", rows)
    print(f"\n{HEADER}")
    networks = {
        "The `mixed_model` network of one cohort": ("mixed_model", {"replication": []}),
        "The `mixed_model` network": ("mixed_model", {}),
        "The same without probabilities": (
            "mixed_model",
            {"mixed_model": {"probabilities": False}},
        ),
        "The `licm` network": ("licm", {}),
    }
    for label, (method, config) in networks.items():
        with tempfile.TemporaryDirectory() as scratch:
            network = {"method": method} | ({"targets": ["BRCA1"]} if size == TINY else {})
            config |= example_config(Path(scratch), size) | {"network": network}
            run(label, Path(scratch), config, "--", "network")


if __name__ == "__main__":
    main()
