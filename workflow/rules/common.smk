# The settings, and the few functions that rules need while the job graph is built.

import importlib.util
import re
import sys
import time
from pathlib import Path

# A checkout brings its own library. Snakemake passes sys.path on to jobs in conda environments.
SOURCE = Path(str(workflow.current_basedir)).parent.parent.joinpath("src")
if SOURCE.joinpath("prodselect").is_dir():
    sys.path.insert(0, str(SOURCE))
elif importlib.util.find_spec("prodselect") is None:
    sys.exit("Error: the prodselect library is missing. Run `pip install .` in a clone of it.")

from prodselect import __version__ as VERSION
from prodselect.config import job_settings
from prodselect.config.resolve import resolve, uses_arrays
from prodselect.errors import InputError
from prodselect.install import ROOT
from prodselect.jobs import ERROR_MARK, input_errors_in

try:
    SETTINGS = resolve(config, ", ".join(map(str, workflow.configfiles)) or "the config")
except InputError as error:
    sys.exit(f"{ERROR_MARK}{error}")

STARTED = time.time()
RESOURCES = ROOT / "resources"
OUT = Path(SETTINGS["outdir"])
WORK = OUT / "work"
LOGS = OUT / "logs"
RESAMPLING_PARTS = 2
USES_ARRAYS = "datasets" in SETTINGS and uses_arrays(SETTINGS)


def growing(amount):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def growing_with_input(base, per_mb):
    """A resource of `base` plus `per_mb` for each megabyte of input, doubling with each retry."""

    def amount(wildcards, input, attempt):
        # Not input.size_mb, which starts an event loop that `snakemake --report` cannot run.
        megabytes = sum(Path(path).stat().st_size for path in input) / 1e6
        return int(base + per_mb * megabytes) * 2 ** (attempt - 1)

    return amount


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def dataset_of(wildcards):
    return job_settings.dataset_named(SETTINGS, wildcards.dataset)


def result_table(name):
    """One of a target's tables, marked for `snakemake --report`."""
    path = OUT / "{target}" / f"{name}.tsv"
    labels = {"table": name.replace("_", " ")}
    return report(path, "../report/table.rst", "{target}", "Tables", labels)


def shards_of_round(number):
    """What a review of the cohort asked to have normalized; nothing once the cohort is settled."""
    folder = Path(checkpoints.review_cohort.get(round=number).output.folder)
    names = sorted(path.stem for path in folder.glob("shards/*.json"))
    return [WORK / "arrays" / str(number) / f"{name}.normalized.json" for name in names]


def previous_shards(wildcards):
    return shards_of_round(int(wildcards.round) - 1) if int(wildcards.round) else []


def previous_review(wildcards):
    return [WORK / "review" / str(int(wildcards.round) - 1)] if int(wildcards.round) else []


def settled_review(wildcards):
    """Reviews alternate with normalization, since a dropped array may need a replacement."""
    number = 0
    while USES_ARRAYS and shards_of_round(number):
        number += 1
    return WORK / "review" / str(number)


def final_results():
    if "datasets" not in SETTINGS:
        return rules.simulation_report.output
    return [
        *rules.assemble_cohort.output,
        *rules.collapse_genes.output,
        *expand(rules.screen_genes.output, target=SETTINGS["targets"]),
        *expand(rules.tabulate_results.output, target=SETTINGS["targets"]),
        *expand(rules.draw_target.output, target=SETTINGS["targets"]),
        *rules.draw_cohort.output,
        *rules.record_provenance.output,
        *rules.write_report.output,
    ]


def show_summary():
    summary = WORK / "summary.txt"
    is_current = "datasets" in SETTINGS and summary.exists() and summary.stat().st_mtime >= STARTED
    print(summary.read_text("utf-8") if is_current else f"\nResults are in {OUT}", flush=True)


def show_input_errors():
    """Repeat what the user can fix below Snakemake's own account, and from cluster jobs too."""
    for message in input_errors_in(LOGS, STARTED - 1):
        print(f"\n{ERROR_MARK}{message}", file=sys.stderr, flush=True)
