"""Each job is a new process, so whatever its script imports is paid for every time."""

import subprocess
import sys

import pytest
from support.runs import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("script", ["review_cohort", "draw_target", "write_report"])
def test_jobs_that_fit_nothing_start_without_the_numerical_libraries(script):
    imports = (ROOT / f"scripts/{script}.py").read_text().partition("with job(snakemake")[0]
    heavy = "{'numba', 'sklearn', 'jsonschema', 'scipy.linalg', 'scipy.sparse', 'scipy.special'}"
    code = f"{imports}import sys; print(*{heavy} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code]).split()
