"""Dividing a study among jobs. The workflow imports this on every start, so it stays light."""

import math

LARGEST_BLOCK = 5  # replicates; about a minute of work when all tables are asked for


def replicate_blocks(replicates: int) -> list[str]:
    """Names such as "1-5" that cover the replicates. Each block runs every setting, so equal
    blocks take equal time; even a small study gets two."""
    size = min(LARGEST_BLOCK, math.ceil(replicates / 2))
    firsts = range(1, replicates + 1, size)
    return [f"{first}-{min(first + size - 1, replicates)}" for first in firsts]


def replicates_in(block: str) -> range:
    first, last = map(int, block.split("-"))
    return range(first, last + 1)
