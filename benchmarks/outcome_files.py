"""A benchmark's raw outcomes, kept as lines of JSON so that its tables can be printed again."""

import json
import multiprocessing
from pathlib import Path

import pandas as pd


def add_run_options(parser, name):
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--outcomes", type=Path, default=Path(f"results/benchmarks/{name}.jsonl"))
    parser.add_argument("--reprint", action="store_true", help="only print the saved outcomes")


def save_outcomes(work, tasks, path, processes):
    """`work` gives a task's rows. They are written at once, so a stopped run can be printed too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with multiprocessing.Pool(processes) as pool, path.open("w") as file:
        for rows in pool.imap(work, tasks):
            file.writelines(json.dumps(row) + "\n" for row in rows)
            file.flush()


def load_outcomes(path):
    if not path.exists():
        raise SystemExit(f"{path} does not exist. Run the benchmark without --reprint first.")
    return pd.DataFrame(map(json.loads, path.read_text().splitlines()))
