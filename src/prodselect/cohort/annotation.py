"""Which gene each row of the cohort measures."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from prodselect.config.settings import AnnotationSettings, GeoSettings
from prodselect.errors import InputError, listed
from prodselect.geo.access import GeoAccess
from prodselect.notes import Notes

if TYPE_CHECKING:
    import pandas as pd


class RowGene(NamedTuple):
    gene: str  # empty unless the row measures exactly one gene
    title: str
    identifier: str = ""  # the gene's Entrez id, if it is given


RowGenes = dict[str, RowGene]

_PROBE_ID = re.compile(r".*_[as]t|affx.*|ilmn_\d+|a_\d+_p\d+|\d+", re.IGNORECASE)
_LEAST_MATCHED = 0.1


def annotate(
    rows: Sequence[str], settings: AnnotationSettings, geo: GeoSettings, notes: Notes
) -> RowGenes:
    """Find each row's gene in the user's table, in GEO's, or in the row's own name."""
    place, platform = settings.place, settings.platform
    if place is None:
        are_probes = 2 * sum(bool(_PROBE_ID.fullmatch(row)) for row in rows) > len(rows)
        place = "geo" if are_probes else "none"
        choice = f"used GEO's for {platform}" if are_probes else "took the rows as genes"
        reason = f"rows such as {rows[0]} look like {'probe sets' if are_probes else 'genes'}"
        notes.decide("Annotation", choice, reason, "annotation")
    if place == "none":
        return _as_genes(rows, {}, notes)
    if place == "geo":
        access = GeoAccess(geo)
        try:
            path = access.client.annotation(platform)
        except InputError as error:
            raise InputError(
                f"The rows are probe sets, so they need the annotation of {platform}. {error} "
                "Or set annotation to a local table of probe sets and genes."
            ) from error
        notes.inputs.append(access.downloader.source(path))
    else:
        path = Path(place)
        notes.read_local(path)
    return _match(rows, _read(path, settings, notes), path, notes)


def _read(path: Path, settings: AnnotationSettings, notes: Notes) -> "pd.DataFrame":
    from prodselect.geo.files import is_geo_file, read_geo_annotation
    from prodselect.tables.annotation import read_annotation_table
    from prodselect.tables.symbols import repair_date_symbols

    overrides = settings.format
    if not is_geo_file(path):
        annotation = read_annotation_table(path, overrides)
        notes.decisions += annotation.decisions
        return annotation.table
    table = read_geo_annotation(path, settings.platform)
    if overrides.repair_dates:
        table["gene"], decisions = repair_date_symbols(
            table["gene"],
            table["entrez"],
            name=path.name,
            setting=overrides.setting("repair_dates"),
        )
        notes.decisions += decisions
    return table


def _match(rows: Sequence[str], table: "pd.DataFrame", path: Path, notes: Notes) -> RowGenes:
    entries = list(zip(*(table[c] for c in ("probe_set", "gene", "title", "entrez")), strict=True))
    by_probe = {
        probe.casefold(): RowGene(_single(gene), title, _single(entrez))
        for probe, gene, title, entrez in entries
    }
    titles = {gene.casefold(): title for _, gene, title, _ in entries}
    as_probes = sum(row.casefold() in by_probe for row in rows)
    as_genes = sum(row.casefold() in titles for row in rows)
    if as_genes > as_probes:
        notes.decide(str(path), "used only its gene titles", "the rows are genes already")
        return _as_genes(rows, titles, notes)
    # A few ids of one layout can equal those of another by chance, and mean other genes.
    if as_probes < _LEAST_MATCHED * min(len(rows), len(by_probe)):
        raise InputError(
            f"{path} lists only {as_probes:,} of the cohort's {len(rows):,} rows. It has "
            f"{listed(list(table['probe_set']), 3)}; the rows are {listed(rows, 3)}. Set "
            "annotation to a table for these probe sets, or to none if the rows are genes."
        )
    if (unlisted := len(rows) - as_probes) > _LEAST_MATCHED * len(rows):
        reason = "it does not list them; they may be of another platform"
        notes.warn(
            str(path), f"gave no gene to {unlisted:,} of {len(rows):,} rows", reason, "annotation"
        )
    return {row: by_probe.get(row.casefold(), RowGene("", "")) for row in rows}


def _as_genes(rows: Sequence[str], titles: Mapping[str, str], notes: Notes) -> RowGenes:
    """R and pandas save a second BRCA1 row as BRCA1.1, which must not come to predict BRCA1."""
    present, stems = set(rows), {row: re.sub(r"\.\d{1,2}$", "", row) for row in rows}
    genes = {row: stem if stem in present else row for row, stem in stems.items()}
    if repeats := [row for row, gene in genes.items() if gene != row]:
        choice = f"took {listed(repeats)} as further rows of the genes before the dot"
        notes.decide("Genes", choice, "R and pandas number repeated names so", "annotation")
    return {
        row: RowGene(_single(gene), titles.get(gene.casefold(), "")) for row, gene in genes.items()
    }


def _single(gene: str) -> str:
    names = {name.strip() for name in gene.split("///")}
    return names.pop() if len(names) == 1 else ""
