import os

import pytest

from prodselect.core.errors import InputError
from prodselect.runner.cluster import check_job_age


@pytest.mark.parametrize("age", [0, 15, 300])
def test_a_cluster_that_forgets_jobs_too_soon_is_refused(tmp_path, monkeypatch, age):
    (tmp_path / "scontrol").write_text(f"#!/bin/sh\necho 'MinJobAge    = {age} sec'\n")
    (tmp_path / "scontrol").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    if age == 15:
        with pytest.raises(InputError, match="after 15 seconds"):
            check_job_age()
    else:
        assert check_job_age() is None
