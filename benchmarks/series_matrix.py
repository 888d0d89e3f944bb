"""Time the series matrix reader beside GEOquery's and pandas', on one thread and warm.

The input is a gzipped GPL96 matrix made from the example's tumours, with noise added so that
values have the seven digits usual on GEO. Every reader must arrive at the same numbers.
"""

import argparse
import gzip
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from r_packages import has_r_packages

from prodselect import __version__
from prodselect.geo.files import read_geo_file

HERE = Path(__file__).resolve().parent


def write_matrix(path: Path, count: int) -> None:
    example = pd.read_csv(HERE.parent / "resources/example/GSE7390.tsv.gz", sep="\t", index_col=0)
    generator = np.random.default_rng(1)
    values = example.to_numpy()[:, np.arange(count) % example.shape[1]]
    values = values + generator.normal(0, 0.05, values.shape)
    samples = [f"GSM{number + 1}" for number in range(count)]
    attributes = [
        ("title", [f"tumour {sample}" for sample in samples]),
        ("geo_accession", samples),
        ("source_name_ch1", ["breast tumour"] * count),
        *(
            (
                "characteristics_ch1",
                [f"fact {fact}: {x}" for x in generator.integers(99, size=count)],
            )
            for fact in range(15)
        ),
        ("platform_id", ["GPL96"] * count),
        ("data_row_count", [len(example)] * count),
    ]
    with gzip.open(path, "wt", compresslevel=6) as out:
        out.write('!Series_title\t"Benchmark"\n!Series_geo_accession\t"GSE1"\n\n')
        for label, cells in attributes:
            print(f"!Sample_{label}", *(f'"{cell}"' for cell in cells), sep="\t", file=out)
        out.write("!series_matrix_table_begin\n")
        print(*(f'"{name}"' for name in ["ID_REF", *samples]), sep="\t", file=out)
        row_format = '"%s"' + "\t%.6f" * count + "\n"
        out.writelines(
            row_format % (probe, *row) for probe, row in zip(example.index, values, strict=True)
        )
        out.write("!series_matrix_table_end\n")


def time_python(read, repeats: int) -> tuple[tuple[float, ...], float]:
    values = read()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        read()
        seconds.append(time.perf_counter() - start)
    return (*values.shape, values.to_numpy().sum()), statistics.median(seconds)


def time_geoquery(path: Path, repeats: int) -> tuple[str, tuple[float, ...], float] | None:
    if not has_r_packages("GEOquery"):
        return None
    run = subprocess.run(
        ["Rscript", HERE / "series_matrix.R", path, str(repeats)],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"OMP_NUM_THREADS": "1", "VROOM_THREADS": "1"},
    )
    run.check_returncode()
    version, *numbers = run.stdout.splitlines()[-1].split()
    rows, columns, total, *seconds = map(float, numbers)
    return version, (rows, columns, total), statistics.median(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "GSE1_series_matrix.txt.gz"
        write_matrix(path, options.samples)
        megabytes = path.stat().st_size / 1e6
        readers = {
            f"prodselect {__version__}": lambda: read_geo_file(path, "GPL96").values,
            f"pandas {pd.__version__} (values only)": lambda: pd.read_csv(
                path, sep="\t", comment="!", index_col=0
            ),
        }
        results = {name: time_python(read, options.repeats) for name, read in readers.items()}
        if geoquery := time_geoquery(path, options.repeats):
            results[f"GEOquery {geoquery[0]}"] = geoquery[1:]
    answer, ours = next(iter(results.values()))
    print(
        f"Series matrix of {answer[0]:,} probe sets x {answer[1]} samples, {megabytes:.0f} MB "
        f"gzipped; median of {options.repeats} warm runs on one thread.\n"
    )
    print("| Reader | Seconds | Times ours |\n| --- | ---: | ---: |")
    for name, (theirs, seconds) in results.items():
        np.testing.assert_allclose(theirs, answer, rtol=1e-10, err_msg=f"{name} read other values")
        print(f"| {name} | {seconds:.2f} | {seconds / ours:.1f} |")


if __name__ == "__main__":
    main()
