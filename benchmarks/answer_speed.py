"""Time `prodselect find`, a further target beside R, and many cohorts. Prints Markdown tables."""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from answer_peers import write_cohorts
from cohorts import offline_study, study_of
from markdown_table import print_table
from r_packages import has_r_packages

from prodselect.answer.cohort_set import CohortSet
from prodselect.study.cache import VARIABLE


def find(tables):
    """The seconds, the CPU seconds and the megabytes of a new process."""
    command = [sys.executable, "-m", "prodselect", "find", "BRCA1", *tables]
    command += ["--set", "geo.offline=true"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("prodselect find failed.")
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024e-6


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


def further_targets(study, count):
    """The targets are drawn from the genes that all cohorts measure, which take longest."""
    cohorts = CohortSet(study.cohorts, study.settings.answer)
    shared = sorted(set.intersection(*(set(cohorts.union.places_in(c)) for c in study.cohorts)))
    places = np.random.default_rng(1).choice(shared, count, replace=False)
    names = [cohorts.union.names[at] for at in places]
    yield "prodselect, the summary", [cpu_of(lambda g: str(study.find(g)), g) for g in names]
    yield "With probabilities", [cpu_of(lambda g: study.find(g).genes, g) for g in names]
    if has_r_packages("limma", "metafor"):
        theirs = in_r(cohorts, places)
        yield "limma, metafor and camera", theirs.sum(axis=1)
        yield from ((f"Of that, {name}", theirs[name]) for name in theirs)


def study_of_frames(count, genes):
    """The CPU seconds of a Study of so many data frames, each of 100 unrelated samples."""
    random = np.random.default_rng(count)
    frames = {
        f"C{number}": pd.DataFrame(random.normal(8, 1, (100, len(genes))), columns=genes)
        for number in range(count)
    }
    return cpu_of(offline_study, frames)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=20)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--tables", type=Path, nargs="+", default=[], help="default: the bundled")
    parser.add_argument("--frames", type=int, nargs="+", default=[10, 100])
    options = parser.parse_args()
    # This comes first, because a child's peak memory is at least its parent's.
    with tempfile.TemporaryDirectory() as os.environ[VARIABLE]:
        first, *later = (find(options.tables) for _ in range(1 + options.repeats))
    runs = {"Empty": first, "Filled": np.median(later, axis=0)}
    rows = (
        {"Cache": name, "Seconds": f"{seconds:.1f}", "CPU seconds": f"{cpu:.1f}", "MB": f"{mb:.0f}"}
        for name, (seconds, cpu, mb) in runs.items()
    )
    print_table("`prodselect find BRCA1` in a new process", rows)
    os.environ[VARIABLE] = "off"
    study = study_of(options.tables)
    _ = study.find("BRCA1").genes  # compiles, and does the work that all targets share
    rows = (
        {"Work": name, "Median": f"{np.median(times):.2f}", "Longest": f"{max(times):.2f}"}
        for name, times in further_targets(study, options.targets)
    )
    print_table(f"CPU seconds for each of {options.targets} further targets", rows)
    genes = study.cohorts[0].matrix.genes[:12_600]
    rows = (
        {"Data frames": count, "CPU seconds": f"{study_of_frames(count, genes):.1f}"}
        for count in options.frames
    )
    print_table(f"A Study of data frames, each of 100 samples and {len(genes):,} genes", rows)


if __name__ == "__main__":
    main()
