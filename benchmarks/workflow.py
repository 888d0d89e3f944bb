"""Time whole runs, and find each one's largest job. Prints Markdown tables.

default     the bundled example
targets     the example with 200 targets, and the mixed model as the only method
series      the answer for 2,500 and 10,000 samples in series of 100, with split_by
growth      2,000 samples that are like the example's, with the comparison
arrays      frozen RMA of real CEL files on one core and on two (needs ../shared)
compendium  40,000 arrays of generated metadata on a loopback mirror; about 8 GB of scratch space
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from prodselect.normalization.references import References
from prodselect.normalization.shards import read_shard
from prodselect.normalization.store import ArrayStore
from prodselect.runner import outputs

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from support.chips import SyntheticChip  # noqa: E402
from support.mirror import Mirror  # noqa: E402

EXAMPLE = ROOT / "resources/example"
WORK = f"out/{outputs.WORK}/cohort"
ARRAYS = ROOT.parent / "shared/data/arrays"
BRCA1_PROBE_SET = "204531_s_at"
HEADER = (
    "| Run | Seconds | CPU seconds of jobs | Of those, selection | Largest job, MB |\n"
    "| --- | ---: | ---: | ---: | --- |"
)


@dataclass(frozen=True)
class Size:
    every: int = 1  # one probe set in so many is kept
    targets: int = 200
    series_samples: tuple[int, ...] = (2500, 10_000)
    growth_samples: int = 2000
    cel_files: int = 400
    compendium_arrays: int = 40_000
    config: dict = field(default_factory=dict)


FULL = Size()
TINY = Size(50, 9, (200,), 60, 4, 800, {"methods": [], "figures": False})


def add_size_option(parser):
    about = "only show that the benchmark works; its figures then mean nothing"
    parser.add_argument("--tiny", dest="size", action="store_const", const=TINY, help=about)
    parser.set_defaults(size=FULL)


def run(label, folder, config, *flags, cores=2):
    """Print a row for the run, unless it has no label."""
    folder.mkdir(exist_ok=True)
    config = {"outdir": "out", "geo": {"offline": True}} | config
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "prodselect", "run", "--configfile", "config.yaml"]
    began = time.time()
    done = subprocess.run(
        [*command, "--cores", str(cores), *flags], cwd=folder, capture_output=True
    )
    seconds = time.time() - began
    if done.returncode:
        sys.exit(done.stderr.decode()[-3000:])
    cpu, peak = Counter(), Counter()
    for log in folder.glob("out/logs/**/*.log"):
        cost = re.search(r"Used (\S+) CPU seconds and (\d+) MB", log.read_text())
        if cost and log.stat().st_mtime > began:
            rule = log.relative_to(folder / "out/logs").parts[0].removesuffix(".log")
            cpu[rule] += float(cost[1])
            peak[rule] = max(peak[rule], int(cost[2]))
    largest = ", ".join(f"{mb:,} (`{rule}`)" for rule, mb in peak.most_common(1))
    if label:
        times = f"{seconds:.0f} | {cpu.total():.0f} | {cpu['select_genes']:.0f}"
        print(f"| {label} | {times} | {largest} |", flush=True)
        print({rule: (round(cpu[rule]), peak[rule]) for rule in cpu}, file=sys.stderr)


def example_values(size):
    values = pd.read_csv(EXAMPLE / "GSE7390.tsv.gz", sep="\t", index_col=0)
    return values[(np.arange(len(values)) % size.every == 0) | (values.index == BRCA1_PROBE_SET)]


def like_tumours(values, count, rng):
    """New samples with the real ones' mean and covariance, plus noise of their own."""
    mean = values.mean(axis=1, keepdims=True)
    weights = rng.standard_normal((values.shape[1], count)) / np.sqrt(values.shape[1])
    return mean + (values - mean) @ weights + 0.3 * rng.standard_normal((len(values), count))


def example_config(folder, size):
    return {} if size == FULL else larger_cohort(folder, size.growth_samples, size)


def default(scratch, size):
    run("The default run", scratch, example_config(scratch, size))


def larger_cohort(folder, count, size):
    """The config of the example, with `count` samples that are like its own."""
    real = example_values(size)
    values = like_tumours(real.to_numpy(), count, np.random.default_rng(0))
    pd.DataFrame(values, real.index).add_prefix("S").to_parquet(folder / "large.parquet")
    return {
        "datasets": [{"name": "large", "table": str(folder / "large.parquet")}],
        "annotation": str(EXAMPLE / "GPL96.tsv.gz"),
        **size.config,
    }


def targets(scratch, size):
    config = example_config(scratch, size)
    run("", scratch, config, "--", "cohort")
    genes = pd.read_parquet(scratch / "out/cohort/genes.parquet")["gene"]
    drawn = genes[genes.str.isalnum()].sample(size.targets, random_state=0)
    config |= {"targets": drawn.tolist(), "methods": ["mixed_model"]}
    run(f"{size.targets} targets, once the first cohort is made", scratch, config)


def series(scratch, size):
    for count in size.series_samples:
        config = larger_cohort(scratch, count, size) | {"split_by": "series", "methods": []}
        sheet = {"sample": [f"S{k}" for k in range(count)], "series": np.arange(count) // 100}
        pd.DataFrame(sheet).to_csv(scratch / "sheet.csv", index=False)
        config["sample_sheet"] = str(scratch / "sheet.csv")
        label, folder = f"{count:,} samples in {count // 100} series", scratch / str(count)
        run(
            f"{label}: from the table to the cohort",
            folder,
            config,
            "--",
            f"out/{outputs.WORK}/cohort/design",
        )
        run(f"{label}: from the cohort to the report", folder, config)


def growth(scratch, size):
    count = size.growth_samples
    run(f"{count:,} samples", scratch / str(count), larger_cohort(scratch, count, size))


def arrays(scratch, size):
    if not ARRAYS.is_dir():
        print("| Frozen RMA: needs the CEL files of ../shared | | | | |")
        return
    (scratch / "cel").mkdir()
    paths = sorted(ARRAYS.glob("hgu133a/*"))
    for number in range(size.cel_files):
        copy, at = divmod(number, len(paths))
        content = paths[at].read_bytes()  # another time in the gzip header makes it another file
        stamped = content[:4] + copy.to_bytes(4) + content[8:]
        (scratch / "cel" / f"c{copy}-{paths[at].name}").write_bytes(stamped)
    config = {
        "datasets": [{"name": "scans", "cel": str(scratch / "cel")}],
        "cache": str(scratch / "cache"),
        "normalization": {
            "layout": str(ARRAYS / "layout/hgu133ahsentrezgcdf.rda"),
            "frozen_vectors": str(ARRAYS / "frozen/trained_entrezg18_frmavecs.rda"),
        },
    }
    for cores in (1, 2):
        folder = scratch / f"on-{cores}"
        shutil.rmtree(scratch / "cache/normalized", ignore_errors=True)
        run("", folder, config, "--", f"{WORK}/review/0")
        shards = [path.stem for path in folder.glob(f"{WORK}/review/0/shards/*")]
        wanted = [f"{WORK}/review/arrays/0/{shard}.normalized.json" for shard in shards]
        label = f"Frozen RMA of {size.cel_files} arrays, {cores} core{'s' * (cores > 1)}"
        run(label, folder, config, "--", *wanted, cores=cores)


def compendium(scratch, size, per_series=40):
    """Every step but download and normalization, whose shards hold 200 arrays at any scale."""
    real, rng, count = example_values(size), np.random.default_rng(0), size.compendium_arrays
    chip = SyntheticChip(200)
    with Mirror(scratch / "mirror") as mirror:
        for series in range(count // per_series):
            mirror.add_series(f"GSE{series + 1}", _generated_series(series, per_series))
        config = yaml.safe_load((ROOT / "config/compendium.yaml").read_text()) | {
            "geo": {"url": mirror.url, "eutils_url": mirror.eutils_url},
            "annotation": str(EXAMPLE / "GPL96.tsv.gz"),
            "cache": str(scratch / "cache"),
            "outdir": "out",
            "resampling": {"subsamples": 2},
            **size.config,
        }
        config["normalization"] |= {
            "layout": str(chip.write_layout(scratch / "toy1cdf.rda")),
            "frozen_vectors": str(chip.write_vectors(scratch / "toy1frmavecs.rda")),
        }
        run(
            f"Compendium: list and plan {count:,} arrays",
            scratch,
            config,
            "--",
            f"{WORK}/review/0",
        )
    run("Compendium: dry run", scratch, config, "--dry-run")
    store = ArrayStore(References.load(scratch / WORK / "references/converted"))
    for shard in scratch.glob(f"{WORK}/review/0/shards/*"):
        keys = [array.key for array in read_shard(shard)]
        about = {key: {"sha256": key, "address": key, "gnuse_median": 1.0} for key in keys}
        store.add(list(real.index), about, like_tumours(real.to_numpy(), len(keys), rng).T)
    label = f"Compendium: {count * 3 // 20:,} tumours to the report, 2 subsamples"
    run(label, scratch, config, "--forcerun", "review_cohort")


def _generated_series(series, size):
    """Three series in 20 are of breast tumours. Each has long protocols and fields of its own."""
    samples = [f"GSM{series * size + k + 1}" for k in range(size)]
    fields = {
        "title": [f"Patient {sample}" for sample in samples],
        "source_name": "breast tumour" if series % 20 < 3 else "peripheral blood",
        "supplementary_file": [f"ftp://localhost/{sample}.CEL.gz" for sample in samples],
        **dict.fromkeys(("extract_protocol", "hyb_protocol"), f"Protocol {series}. " * 40),
        **{name: range(size) for name in ("age", "size", "grade", "time", f"score {series}")},
    }
    return pd.DataFrame(fields, samples).astype(str)


def main():
    sections = {
        section.__name__: section
        for section in (default, targets, series, growth, arrays, compendium)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    add_size_option(parser)
    options = parser.parse_args()
    print(HEADER)
    for name in options.only:
        with tempfile.TemporaryDirectory() as scratch:
            sections[name](Path(scratch), options.size)


if __name__ == "__main__":
    main()
