import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from prodselect.storage.json_files import from_json, to_json
from prodselect.storage.tsv import write_frame, write_tsv

TEXT = st.text('a=-1"\t nN', max_size=4)
ROWS = st.lists(st.tuples(TEXT, st.floats(), st.integers(-9, 9), st.booleans()), max_size=5)


@given(ROWS)
def test_a_frame_is_written_as_its_rows_are(tmp_path_factory, rows):
    folder, frame = tmp_path_factory.getbasetemp(), pd.DataFrame(rows, columns=['"a', *"bcd"])
    write_frame(folder / "frame.tsv", frame)
    write_tsv(folder / "rows.tsv", frame.columns, rows)
    assert (folder / "frame.tsv").read_bytes() == (folder / "rows.tsv").read_bytes()


def test_a_frame_passes_between_jobs_unchanged():
    columns = {"gene": ["a", "é"], "z": [np.nan, 0.1], "n": [1, 2], "is": [True, False]}
    frame = pd.DataFrame(columns).set_index("gene")
    pd.testing.assert_frame_equal(from_json(to_json(frame), pd.DataFrame), frame)
