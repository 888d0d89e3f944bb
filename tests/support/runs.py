"""Running the workflow as a user does, and small cohorts to run it on.

Starting Snakemake takes 2 CPU seconds, and the smallest whole run 12. Unless only the workflow can
show something, use `support.analyses`.
"""

import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import yaml

from prodselect.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
QUICK = {"resampling": {"subsamples": 3}}
EXAMPLE_CONFIG = {"targets": ["BRCA1", "ERBB2"]}
TABLES = ["screen", "selected_genes", "ranking", "folds", "cmse", "gene_correlations"]


def command(folder, config, *flags, cores=2):
    """Results go to `out` in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump({"outdir": "out", **QUICK, **config}))
    return [
        *(sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--directory"),
        *(folder, "--configfile", folder / "config.yaml", "--cores", str(cores), *flags),
    ]


def module_command(folder, config, *flags, cores=2):
    """The same from a workflow of the user's own, in which our rules' names start with prod_."""
    folder.mkdir(parents=True, exist_ok=True)
    ours = {"outdir": "out", **QUICK, **config}
    (folder / "config.yaml").write_text(yaml.safe_dump({"prod": ours}))
    (folder / "Snakefile").write_text(
        'configfile: "config.yaml"\n'
        f'module prod:\n    snakefile: "{ROOT}/workflow/Snakefile"\n    config: config["prod"]\n'
        "use rule * from prod as prod_*\n"
    )
    return [
        *(sys.executable, "-m", "snakemake", "--scheduler", "greedy"),
        *("--cores", str(cores), *flags),
    ]


def run(folder, config, *flags, cores=2, succeeds=True):
    """Return all that the run printed."""
    return output_of(command(folder, config, *flags, cores=cores), folder, succeeds)


def output_of(words, folder, succeeds=True, **options):
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=900, **options)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output[-6000:]
    assert "Traceback" not in output, output[-6000:]
    return output


def handed_to_snakemake(words):
    """The flags with which `prodselect run` would become Snakemake."""
    with mock.patch("os.execv") as execv:
        assert main(words) == 0
    _, given = execv.call_args.args
    assert given[:3] == [sys.executable, "-m", "snakemake"]
    return given[3:]


def config_given_to_snakemake(words):
    flags = handed_to_snakemake(words)
    return yaml.safe_load(Path(flags[flags.index("--configfile") + 1]).read_text("utf-8"))


def rules_run(output):
    return set(re.findall(r"^ *(?:local)?(?:rule|checkpoint) (\w+):", output, re.M)) - {"default"}


def table(folder, name):
    return pd.read_csv(folder / "out" / f"{name}.tsv", sep="\t")


def matrix(folder, name):
    values = pd.read_parquet(folder / "out" / "cohort" / f"{name}.parquet")
    return values.set_index(values.columns[0])


def result_tables(folder, target="BRCA1"):
    return {name: (folder / "out" / target / f"{name}.tsv").read_text() for name in TABLES}


def result_files(folder):
    """The content of every result, by its path from the results folder."""
    paths = (path for path in (folder / "out").rglob("*") if path.is_file())
    names = {path.relative_to(folder / "out"): path for path in paths}
    return {n: path.read_bytes() for n, path in names.items() if n.parts[0] not in ("work", "logs")}


def planted_cohort(samples=40, genes=200, seed=0):
    """Log2 values, genes by samples, in which BRCA1 follows G1 and G2."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(genes, samples))
    values[0] = values[1] - values[2] + 0.2 * values[0]
    values += np.r_[8, 8, 8, 5 + rng.gamma(2, 1.2, genes - 3)][:, None]
    names = pd.Index(["BRCA1", *(f"G{k}" for k in range(1, genes))], name="gene")
    return pd.DataFrame(values, names, [f"S{k}" for k in range(samples)]).round(4)
