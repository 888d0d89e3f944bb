"""The chromosomes and starts that an annotation gives."""

import re
from collections.abc import Sequence

from prodselect.core.errors import listed
from prodselect.genes.places import Place
from prodselect.tables import vocabulary
from prodselect.tables.opening import OpenTable
from prodselect.tables.records import Records

_CHROMOSOME = (
    *("chromosome", "chr", "chrom", "chromosomename", "chromosomescaffoldname", "chrlocchr"),
    *("seqnames", "seqname", "seqid", "txchrom"),
)
_START = (
    *("start", "genestart", "genestartbp", "startposition", "startbp", "startpos", "txstart"),
    *("chromstart", "geneseqstart", "chrloc", "tss", "position", "pos"),
)
_IN_MEGABASES = ("startmb", "positionmb", "posmb", "mb")
_MOST_SPOTS = 1_000_000
_THOUSANDS = re.compile(r"\d{1,3}([,. '])\d{3}(\1\d{3})*")
_SEVERAL = re.compile(r"///|[;|]")  # featureCounts gives each exon's


def read_places(opened: OpenTable, records: Records) -> list[Place | None]:
    """One for each record, or an empty list if the table lacks either column."""
    names = records.names
    at_chromosome = vocabulary.find_column(names, _CHROMOSOME)
    at_start = vocabulary.find_column(names, (*_START, *_IN_MEGABASES))
    if at_chromosome is None or at_start is None:
        return []
    unit = 1_000_000 if vocabulary.name_key(names[at_start]) in _IN_MEGABASES else 1
    chromosomes, starts = (
        [
            _SEVERAL.split(cell)[0].strip()
            for cell in vocabulary.without_missing(records.columns[at])
        ]
        for at in (at_chromosome, at_start)
    )
    bases = [_bases(cell, unit) for cell in starts]
    if unread := [
        cell for cell, start in zip(starts, bases, strict=True) if cell and start is None
    ]:
        choice = f"took no start from {listed(unread, 3)} in column {names[at_start]!r}"
        is_most = 2 * len(unread) > sum(map(bool, starts))
        (opened.warn if is_most else opened.decide)(choice, "that is no number of bases")
    places = [
        Place(re.sub(r"(?i)^chr(omosome)?[ _]?|\.0$", "", chromosome), start)
        if chromosome and start is not None
        else None
        for chromosome, start in zip(chromosomes, bases, strict=True)
    ]
    # A column called `position` may as well count the spots of an array.
    is_vague = vocabulary.name_key(names[at_start]) in ("position", "pos")
    if not any(places) or (is_vague and max(filter(None, bases), default=0) < _MOST_SPOTS):
        return []
    reason = f"it has the columns {names[at_chromosome]!r} and {names[at_start]!r}"
    opened.decide("placed the genes on the genome by it", reason)
    return places


def first_place(places: Sequence[Place]) -> Place | None:
    """Of a gene's several lines, one on a whole chromosome goes before one on a patch."""
    return min(places, key=lambda place: (len(place.chromosome), place.start), default=None)


def _bases(cell: str, unit: int) -> int | None:
    if unit == 1 and _THOUSANDS.fullmatch(cell):
        cell = re.sub(r"\D", "", cell)
    try:
        number = abs(float(cell.replace(",", "."))) * unit  # Bioconductor's sign is the strand
    except ValueError:
        return None
    is_read = number < 1e12 and (unit > 1 or number.is_integer())
    return round(number) if is_read else None
