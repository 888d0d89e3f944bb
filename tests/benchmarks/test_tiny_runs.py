"""Each benchmark runs at a tiny size. It names any peer that is absent, and goes on without it."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest
from support.runs import ROOT

SCANB = "SCANB_GSE96058.tsv.gz"
TABLES = " ".join(
    f"{{cohorts}}/{name}.tsv.gz" for name in ("GSE1992", "TCGA_BRCA", "Ovarian_GSE51088")
)
# By a name for the run: its arguments, and a row or a line that it must print.
RUNS = {
    "answer": (
        f"{{cohorts}} --targets 10 --tables {TABLES}",
        r"\| Real in TCGA, and shuffled in 3 more \| [\d.]+%",
    ),
    "answer_speed": (
        f"--targets 1 --repeats 1 --frames 2 --tables {TABLES}",
        r"(?s)\| Filled \| [\d.]+ \|.*\| With probabilities \| [\d.]+ \|.*\| 2 \| [\d.]+ \|",
    ),
    "cel_to_frma": ("--data {data}/arrays --arrays 2 --repeats 1", r"\| prodselect, RMA \| \d"),
    "claims": ("--replicates 2", r"\| 0\.0001 \| [\d.]+ \("),
    "links": ("--runs 2 --repeats 1", r"\| Paired samples \|  \| [\d.]+%"),
    "network_edges": ("{scanb} {complexes} --targets 3", r"\| Random forests \| 30 \| \d+%"),
    "network_speed": ("--tiny", r"\| The `licm` network (\| \d+ ){4}\("),
    "network_speed beside": ("--tiny --beside {source}", r"\| This version \| [\d.]+ \|"),
    "planted": (
        "--replicates 1 --susie 0 --processes 1 --methods mixed_model lasso",
        r"\| `mixed_model`, ranks on, 198 \| \d+%",
    ),
    "proteins": (f"{{cohorts}} --targets 30 --tables {TABLES}", r"\| Random pairs \| [\d.]+ \| \d"),
    "questions": (
        f"{{cohorts}} --runs 3 --targets 2 --tables {TABLES}",
        r"(?s)\| Both \| [\d.]+%.*\| Neighbours \| \d",
    ),
    "quantiles": ("--rows 100 --replicates 1", r"\| 100 \| \d+ \|"),
    "replication": ("{scanb} --targets 2 --susie 1 --processes 1", r"\| `lasso` \| 2 \| \d"),
    "series_matrix": ("--samples 3 --repeats 1", r"\| pandas .* \| [\d.]+ \|"),
    "solvers": ("--cohort {example}/cohort --problems 1 --repeats 1", r"PRODSelector`: [\d.]+ s"),
    "traits": ("{cohorts} --runs 5", r"\| RCHOP, partners \| \d"),
    "tumours": (f"{{cohorts}}/{SCANB} --draws 1", r"\| RGB, q = 10 \| \d \|"),
    "workflow": ("--tiny", r"120 tumours to the report, 2 subsamples (\| \d+ ){4}\("),
}


@pytest.fixture(scope="session")
def cohorts(shared_data, tmp_path_factory):
    """The real cohorts. Those of breast and ovary keep only a thousand genes."""
    folder, real = tmp_path_factory.mktemp("cohorts"), shared_data / "cohorts"
    paths = [*real.glob("GSE*"), real / "Ovarian_GSE51088.tsv.gz", real / SCANB]
    paths += [ROOT / f"resources/example/{name}.tsv.gz" for name in ("TCGA_BRCA", "GSE1992")]
    tables = {path.name: pd.read_csv(path, sep="\t", index_col=0) for path in paths}
    genes = [*tables[SCANB].index[::10], "BRCA1", "ERBB2", "CD2", "FOXM1", "ESR1", "COL1A1"]
    genes += ["MKI67", "TOP2A", "AURKA"]
    for name, table in tables.items():
        table[table.index.isin(genes)].to_csv(folder / name, sep="\t")
    for path in real.iterdir():
        if path.name not in tables:
            (folder / path.name).symlink_to(path)
    return folder


class Places(dict):
    """Makes only the inputs that a run names."""

    def __init__(self, fixture):
        self.finders = {
            "cohorts": lambda: fixture("cohorts"),
            "scanb": lambda: fixture("cohorts") / SCANB,
            "complexes": lambda: fixture("cohorts") / "ComplexPortal_2022.gmt",
            "data": lambda: fixture("shared_data"),
            "example": lambda: fixture("example") / "out",
            "source": lambda: ROOT / "src",
        }

    def __missing__(self, name):
        return self.finders[name]()


def grouped(name):
    marks = [pytest.mark.xdist_group("example")] if "{example}" in RUNS[name][0] else []
    return pytest.param(name, marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize("name", [grouped(name) for name in RUNS])
def test_it_prints_its_tables(name, request, tmp_path, tmp_path_factory):
    arguments, expected = RUNS[name]
    words = [word.format_map(Places(request.getfixturevalue)) for word in arguments.split()]
    done = subprocess.run(
        [sys.executable, ROOT / f"benchmarks/{name.split()[0]}.py", *words],
        cwd=tmp_path,
        env=os.environ | {"PRODSELECT_COHORT_CACHE": tmp_path_factory.getbasetemp() / "prepared"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-6000:]
    assert re.search(expected, done.stdout), done.stdout
    if absent := re.findall(r"^Not installed.*", done.stdout, re.M):
        pytest.skip(f"It passed, but without some peers. {' '.join(absent)}")


def test_no_benchmark_is_left_out():
    scripts = {path.stem for path in ROOT.glob("benchmarks/*.py") if "__main__" in path.read_text()}
    assert scripts == {name.split()[0] for name in RUNS}
