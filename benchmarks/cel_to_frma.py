"""Time gzipped text CEL files to expression values, beside affy and beside just inflating them."""

import argparse
import gzip
import os
import subprocess
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

from isal import igzip
from r_packages import has_r_packages
from threadpoolctl import threadpool_limits

from prodselect.arrays.cel import read_cel
from prodselect.arrays.frma import frma
from prodselect.arrays.frozen import load_frozen_vectors
from prodselect.arrays.layout import load_layout
from prodselect.arrays.probes import pm_intensities
from prodselect.arrays.rma import rma

HERE = Path(__file__).resolve().parent
LAYOUT = "layout/hgu133ahsentrezgcdf.rda"
VECTORS = "frozen/trained_entrezg18_frmavecs.rda"
LIB = Path("/usr/lib")


def time_python(data: Path, files: list[Path], repeats: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        layout = load_layout(data / LAYOUT, Path(cache))
        vectors = load_frozen_vectors(data / VECTORS, layout, Path(cache))

    def probes(file: Path):
        return pm_intensities(read_cel(file), layout, layout.chip)

    def each(work: Callable) -> Callable:
        return lambda files: sum(work(file) is not None for file in files)

    def best(run: Callable) -> float:
        run(files[:2])
        return min(timeit.repeat(lambda: run(files), number=1, repeat=repeats))

    with threadpool_limits(1):
        return {
            "prodselect, frozen RMA": best(each(lambda file: frma(probes(file), layout, vectors))),
            "prodselect, RMA": best(lambda files: rma(map(probes, files), layout)),
            "Decompressing only, ISA-L": best(each(lambda f: igzip.decompress(f.read_bytes()))),
            "Decompressing only, zlib": best(each(lambda f: gzip.decompress(f.read_bytes()))),
        }


def time_affy(data: Path, files: list[Path], repeats: int) -> float | None:
    if not has_r_packages("affy"):
        return None
    command = ["Rscript", str(HERE / "cel_to_frma.R"), str(data / LAYOUT), str(repeats)]
    one_thread = dict.fromkeys(["R_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    # RMA does not use BLAS, and it cannot start its threads once Debian's OpenBLAS is loaded.
    plain = (path for name in ("blas", "lapack") for path in LIB.glob(f"*/{name}/lib{name}.so.3"))
    environment = os.environ | one_thread | {"LD_PRELOAD": " ".join(map(str, plain))}
    output = subprocess.check_output([*command, *map(str, files)], env=environment)
    return float(output.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared/data/arrays")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--arrays", type=int, default=20)
    options = parser.parse_args()
    files = sorted(options.data.glob("hgu133a/*.CEL.gz"))[: options.arrays]
    if not files:
        print(f"Not run: the real arrays are missing from {options.data}.")
        return

    seconds = time_python(options.data, files, options.repeats)
    affy = time_affy(options.data, files, options.repeats)
    if affy is not None:
        seconds["affy, ReadAffy + rma"] = affy
    inflating = seconds["Decompressing only, ISA-L"]
    print(f"{len(files)} HG-U133A arrays, one thread, warm, best of {options.repeats}.\n")
    print("| Work | ms an array | Times as fast as affy | Time over decompressing (ISA-L) |")
    print("| --- | ---: | ---: | ---: |")
    for work, total in seconds.items():
        speedup = f"{affy / total:.1f}" if affy else "-"
        print(f"| {work} | {1000 * total / len(files):.0f} | {speedup} | {total / inflating:.1f} |")


if __name__ == "__main__":
    main()
