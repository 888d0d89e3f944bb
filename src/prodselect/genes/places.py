"""Where a gene lies on the genome."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from prodselect.genes.catalog import HumanGene

SAME_PLACE = 10_000_000  # bases; the builds of the human genome differ by less
_ARM = re.compile(r"(?:^|\|)((\d+|X|Y)[pq])")


class Place(NamedTuple):
    chromosome: str
    start: int | None
    arm: str = ""  # such as 17q; known only for human genes


def arm_of(gene: HumanGene | None) -> str:
    """Such as 17q. It is empty if that is not known."""
    if not gene:
        return ""
    arms = _ARM.findall(gene.band)  # a few genes have several bands
    return next((arm for arm, chromosome in arms if gene.chromosome in ("", chromosome)), "")


def place_of(gene: HumanGene | None, stated: Place | None = None) -> Place | None:
    """An annotation's place overrules ours. It has our arm only if the two places agree."""
    ours = gene and Place(gene.chromosome, gene.start, arm_of(gene))
    if not stated or not ours:
        return stated or ours
    distance = 0 if ours.start is None or stated.start is None else abs(ours.start - stated.start)
    agrees = ours.arm[:-1] == stated.chromosome and distance <= SAME_PLACE
    return stated._replace(arm=ours.arm if agrees else "")


def place_by_orthologues(orthologues: Sequence[HumanGene]) -> Place | None:
    """Genes that lie close in one mammal mostly do in another, but arms say little."""
    placed = [gene for gene in orthologues if gene.start is not None]
    if len({gene.chromosome for gene in placed}) != 1:
        return None
    return Place(placed[0].chromosome, placed[0].start)
