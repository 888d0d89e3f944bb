"""Time `prodselect find`, and a further target in a Study beside R. Prints Markdown tables."""

import io
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from answer_peers import write_cohorts
from markdown_table import print_table

from prodselect import Study
from prodselect.answer.cohort_set import CohortSet
from prodselect.study.cache import VARIABLE

TARGETS, REPEATS = 20, 5


def find():
    """The seconds and the CPU seconds of a new process."""
    began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "prodselect", "find", "BRCA1"]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - began, sum(after[:2]) - sum(before[:2])


def cpu_of(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def in_r(cohorts, places):
    with tempfile.TemporaryDirectory() as scratch:
        write_cohorts(Path(scratch), cohorts.cohorts, cohorts.union)
        sets = map(cohorts.gene_sets.genes_of, range(len(cohorts.gene_sets.names)))
        Path(scratch, "sets.txt").write_text("".join(" ".join(map(str, s)) + "\n" for s in sets))
        np.savetxt(Path(scratch, "targets.txt"), places, "%d")
        script = Path(__file__).parent / "peers/limma_camera.R"
        return pd.read_csv(
            io.BytesIO(subprocess.check_output(["Rscript", script, scratch])), sep="\t"
        )


def further_targets(study):
    """The targets are drawn from the genes that all cohorts measure, which take longest."""
    cohorts = CohortSet(study.cohorts, study.settings.answer)
    shared = sorted(set.intersection(*(set(cohorts.union.places_in(c)) for c in study.cohorts)))
    places = np.random.default_rng(1).choice(shared, TARGETS, replace=False)
    yield "prodselect", [cpu_of(study.find, cohorts.union.names[at]) for at in places]
    if shutil.which("Rscript"):
        theirs = in_r(cohorts, places)
        yield "limma, metafor and camera", theirs.sum(axis=1)
        yield from ((f"Of that, {name}", theirs[name]) for name in theirs)


def main():
    os.environ[VARIABLE] = "off"
    study = Study()
    study.find("BRCA1")  # compiles, and does the work that all targets share
    rows = (
        {"Work": name, "Median": f"{np.median(times):.2f}", "Longest": f"{max(times):.2f}"}
        for name, times in further_targets(study)
    )
    print_table(f"CPU seconds for each of {TARGETS} further targets", rows)
    with tempfile.TemporaryDirectory() as os.environ[VARIABLE]:
        runs = {"Empty": find(), "Filled": np.median([find() for _ in range(REPEATS)], axis=0)}
    rows = (
        {"Cache": name, "Seconds": f"{seconds:.1f}", "CPU seconds": f"{cpu:.1f}"}
        for name, (seconds, cpu) in runs.items()
    )
    print_table("`prodselect find BRCA1` in a new process", rows)


if __name__ == "__main__":
    main()
