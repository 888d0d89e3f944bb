"""Time the path solvers beside their peers, on the same problems and lambdas, with one thread.

Each peer runs at its defaults, and then at ever tighter tolerances until its worst optimality gap
is about 1e-3 of lambda. Ours is timed again beside each, since a shared machine's speed drifts.
Prints Markdown tables.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from prodselect import penalized_path
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.regression.scaling import standardize
from prodselect.simulation.models import Setting, draw_replicate

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from support.optimality import objectives, worst_gap  # noqa: E402

GOOD_ENOUGH = 2e-3
TIME_LIMIT = 3  # seconds a path, beyond which a peer is not tightened further


@dataclass(frozen=True)
class Solver:
    label: str
    function: str  # in peers/solve.py
    module: str
    environment: str
    tolerances: tuple[float, ...] = ()  # from loose to tight

    def interpreter(self):
        """The command that runs it, or None if it is not installed."""
        if self.environment == "R":
            probe, script = ["Rscript", "-e", "library(glmnet)"], "solve.R"
        else:
            python = ROOT / self.environment / "bin/python" if self.environment else sys.executable
            probe, script = [str(python), "-c", f"import {self.module}"], "solve.py"
        if not shutil.which(probe[0]) or subprocess.run(probe, capture_output=True).returncode:
            return None
        return [probe[0], str(ROOT / "benchmarks/peers" / script), self.function]


def decades(first, last):
    return tuple(10.0**-power for power in range(first, last + 1))


SKGLM = Solver("skglm", "skglm", "skglm", ".venv-peers", decades(5, 7))
PEERS = [
    Solver("glmnet", "glmnet", "glmnet", "R", decades(10, 13)),
    Solver("scikit-learn LARS", "lars", "sklearn", "", (1,)),
    Solver("scikit-learn descent", "coordinate_descent", "sklearn", "", decades(5, 8)),
    Solver("celer", "celer", "celer", ".venv-peers", decades(4, 9)),
    SKGLM,
    Solver("adelie", "adelie", "adelie", ".venv-adelie", decades(10, 13)),
]


@dataclass(frozen=True)
class Timing:
    seconds: float
    gap: float
    objective: float

    def __str__(self):
        return f"{1000 * self.seconds:,.{1 if self.seconds < 0.1 else 0}f} ({self.gap:.0e})"


def problems(cohort_folder):
    table = pd.read_csv(ROOT / "tests/data/solver/problem.tsv.gz", sep="\t", index_col=0).to_numpy()
    cohort = GeneMatrix.load(cohort_folder / "genes.parquet")
    (target,) = cohort.rows_of(["BRCA1"])
    raw = {
        "genes": (table[:, 1:], table[:, 0]),
        "all genes": (np.delete(cohort.values, target, axis=0).T, cohort.values[target]),
        "Model 1": simulated(model=1, n=250, p=1000, coef="0.5"),
        "Model 4": simulated(model=4, n=400, p=2000, coef="1"),
    }
    return {
        f"{X.shape[0]} x {X.shape[1]:,} {name}": standardize(X, y) for name, (X, y) in raw.items()
    }


def simulated(**setting):
    replicate = draw_replicate(Setting(k=10, **setting), seed=1, number=0)
    return replicate.X, replicate.y


def measure(command, data, penalty, tolerance=0):
    lambdas = penalized_path(data.X, data.y).lambdas
    with tempfile.TemporaryDirectory() as folder:
        for name, values in (("X", data.X.T), ("y", data.y), ("lambdas", lambdas)):
            values.tofile(Path(folder, name))
        subprocess.run([*command, penalty, str(tolerance), folder], check=True)
        coefs = np.fromfile(Path(folder, "coefs")).reshape(-1, data.X.shape[1])
        seconds = np.median(np.fromfile(Path(folder, "seconds")))
    fit = data.X, data.y, lambdas[: len(coefs)], coefs, penalty
    gap = worst_gap(*fit) if len(coefs) == lambdas.size else np.inf
    return Timing(seconds, gap, objectives(*fit).mean())


def measure_ours(data, penalty):
    lambdas, seconds = penalized_path(data.X, data.y).lambdas, []
    while len(seconds) < 15 and sum(seconds) < 1:
        start = time.perf_counter()
        coefs = penalized_path(data.X, data.y, penalty, lambdas).coefs
        seconds.append(time.perf_counter() - start)
    fit = data.X, data.y, lambdas, coefs, penalty
    return Timing(np.median(seconds), worst_gap(*fit), objectives(*fit).mean())


def tightened(solver, command, data, penalty):
    for tolerance in solver.tolerances:
        timing = measure(command, data, penalty, tolerance)
        if timing.gap <= GOOD_ENOUGH or timing.seconds > TIME_LIMIT:
            break
    return timing


def print_row(label, cells):
    print(f"| {label} | " + " | ".join(map(str, cells)) + " |", flush=True)


def compare(penalty, peers, data_by_name):
    print(f"\n{penalty}: milliseconds a path (worst gap as a share of lambda), and times ours\n")
    print_row("Solver", data_by_name)
    print_row("---", ["---:"] * len(data_by_name))
    data = list(data_by_name.values())
    rounds, ratios = [], []
    for peer, command in peers.items():
        pairs = [
            (tightened(peer, command, one, penalty), measure_ours(one, penalty)) for one in data
        ]
        rounds.append([ours for _, ours in pairs])
        ratios.append([theirs.seconds / ours.seconds for theirs, ours in pairs])
        print_row(
            peer.label,
            [f"{theirs}, {theirs.seconds / ours.seconds:.1f}x" for theirs, ours in pairs],
        )
        print_row(f"{peer.label}, defaults", [measure(command, one, penalty) for one in data])
        if penalty != "lasso":
            excess = [f"{ours.objective / theirs.objective - 1:+.2%}" for theirs, ours in pairs]
            print_row("Our mean objective against its", excess)
    rounds = rounds or [[measure_ours(one, penalty) for one in data]]
    by_time = [
        sorted(timings, key=lambda timing: timing.seconds) for timings in zip(*rounds, strict=True)
    ]
    print_row("prodselect", [timings[len(timings) // 2] for timings in by_time])
    if ratios:
        least = np.min(ratios, axis=0)
        print_row("**Over the closest peer**", [f"**{ratio:.1f}x**" for ratio in least])
        print(f"\nGeometric mean: {np.exp(np.log(least).mean()):.1f} times.")


def time_first_fits(repeats):
    setup = "import numpy as np, prodselect; X = np.random.default_rng(0).normal(size=(89, 1000))"
    print("\nFirst fit in a new process, imports included, with numba's cache filled\n")
    for call in ("penalized_path(X, X[:, 0])", "PRODSelector().fit(X, X[:, 0])"):
        seconds = []
        for _ in range(repeats):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", f"{setup}; prodselect.{call}"], check=True)
            seconds.append(time.perf_counter() - start)
        print(f"- `{call.partition('(')[0]}`: {np.median(seconds):.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohort", type=Path, default=ROOT / "results/example/cohort")
    parser.add_argument("--problems", type=int, default=4, help="how many of the problems to solve")
    parser.add_argument("--repeats", type=int, default=5, help="of the first fits")
    options = parser.parse_args()
    data = dict(list(problems(options.cohort).items())[: options.problems])
    commands = {peer: peer.interpreter() for peer in PEERS}
    peers = {peer: command for peer, command in commands.items() if command}
    if absent := [peer.label for peer in PEERS if peer not in peers]:
        print(f"Not installed: {', '.join(absent)}. See docs/validation.md.")
    compare("lasso", peers, data)
    for penalty in ("scad", "mcp"):
        compare(penalty, {peer: command for peer, command in peers.items() if peer is SKGLM}, data)
    time_first_fits(options.repeats)


if __name__ == "__main__":
    main()
