"""Working through a large matrix in pieces, so that temporary arrays stay small."""

from collections.abc import Iterator

from prodselect.regression.arraytypes import Floats

BLOCK_WIDTH = 256  # wide enough for matrix products to run at full speed


def column_blocks(matrix: Floats) -> Iterator[Floats]:
    """Views of consecutive columns. Writing to one changes the matrix."""
    for start in range(0, matrix.shape[1], BLOCK_WIDTH):
        yield matrix[:, start : start + BLOCK_WIDTH]
