from unittest import mock

import pandas as pd
from support.analyses import Analysis, values_of

from prodselect.normalization import normalize


def test_a_run_goes_on_if_another_normalizes_and_deletes_its_arrays(geo_study, in_tmp_path):
    geo_study.publish("GSE1", range(12))
    config = geo_study.config("GSE1", keep_raw=False)
    read, others = normalize.read_sources, []

    def read_after_another_run(files):
        with mock.patch.object(normalize, "read_sources", read):
            others.append(Analysis(config))
        return read(files)

    with mock.patch.object(normalize, "read_sources", read_after_another_run):
        ours = Analysis(config)
    pd.testing.assert_frame_equal(values_of(ours.cohorts[0]), values_of(others[0].cohorts[0]))
