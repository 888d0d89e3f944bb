"""Which gene each row of the cohort measures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from prodselect.config.settings import AnnotationSettings, GeoSettings
from prodselect.core.errors import InputError, listed
from prodselect.genes.catalog import human_genes
from prodselect.genes.forms import is_modified_form
from prodselect.genes.names import (
    are_of_gpl96,
    are_probes,
    main_gene,
    original_name,
    parse_name,
    row_key,
    undecorated,
)
from prodselect.genes.places import Place
from prodselect.geo.access import GeoAccess
from prodselect.geo.errors import OtherPlatformError
from prodselect.storage.notes import Notes

if TYPE_CHECKING:
    import pandas as pd


class RowGene(NamedTuple):
    gene: str  # empty unless the row measures exactly one gene
    title: str
    identifier: str = ""  # the gene's Entrez or Ensembl id, if it is given
    shared_by: str = ""  # if it measures several genes, those, as `A /// B`
    place: Place | None = None
    may_be_gene: bool = True  # false for a probe that only keeps its own name
    is_declared: bool = False  # whether format.measurements lists it


RowGenes = dict[str, RowGene]

_LEAST_MATCHED = 0.1


def annotate(
    rows: Sequence[str],
    settings: AnnotationSettings,
    geo: GeoSettings,
    notes: Notes,
    symbols: Mapping[str, str] | None = None,
    platform_of_data: str = "",
) -> RowGenes:
    """Find each row's gene in the user's table, in GEO's, or in the row's own name.

    `symbols` are those that the datasets themselves give for their probes. `platform_of_data` is
    the one that they name, if they are raw arrays or come from GEO.
    """
    if platform_of_data and not settings.is_platform_set:
        settings = replace(settings, platform=platform_of_data, is_platform_set=True)
    place, platform = settings.place, settings.platform
    if place is None and symbols and any(symbols.values()):
        notes.decide(
            "Annotation", "used the symbols beside the probes", "no other is set", "annotation"
        )
        # The rows of a dataset without symbols may be genes already.
        as_genes = {} if are_probes(rows) else _as_genes(rows, {}, Notes())
        genes = {row: _row_gene(symbols.get(row, ""), "", "") for row in rows}
        genes |= {row: gene for row, gene in as_genes.items() if row not in symbols}
        return _with_forms_apart(genes, notes)
    cores = undecorated(rows) if place in (None, "none") else {}
    # A platform that the user or GEO names may have an annotation of just such ids.
    if cores and place is None and not (settings.is_platform_set and are_probes(rows)):
        return _unwrapped(rows, cores, notes)
    if place is None and not are_probes(rows):
        place, reason = "none", f"rows such as {rows[0]} are no probe sets"
        notes.decide("Annotation", "took the rows by their names", reason, "annotation", place)
    elif place is None and (settings.is_platform_set or are_of_gpl96(rows)):
        place, reason = "geo", f"rows such as {rows[0]} look like its probe sets"
        value = None if cores else place
        notes.decide("Annotation", f"used GEO's for {platform}", reason, "annotation", value)
    elif place is None:
        choice = f"kept rows such as {rows[0]} under their own names"
        reason = "nothing says which genes or which platform they stand for"
        notes.decide("Annotation", choice, reason, "annotation or platform")
        return {row: RowGene(row, "", may_be_gene=False) for row in rows}
    if place == "none" and _is_numbering(rows):
        return {row: RowGene(row, "", may_be_gene=False) for row in rows}
    if place == "none":
        genes = _as_genes(rows, {}, notes)
        for row, core in cores.items():  # it keeps its name, but is known as that gene too
            genes[row] = genes[row]._replace(identifier=parse_name(core).identifier)
        return genes
    if place == "geo":
        access = GeoAccess(geo)
        try:
            path = access.client.annotation(platform)
        except InputError as error:
            raise InputError(
                f"The rows are probe sets, so they need the annotation of {platform}. {error} "
                "Or set annotation to a local table of probe sets and genes, or to none if the "
                "rows are genes."
            ) from error
        notes.inputs.append(access.downloader.source(path))
    else:
        path = Path(place)
        notes.read_local(path)
    table = _read(path, settings, notes)
    if cores and 2 * table["probe_set"].isin(rows).sum() < len(rows):
        return _unwrapped(rows, cores, notes)
    return _match(rows, table, path, notes)


def _is_numbering(rows: Sequence[str]) -> bool:
    """Most small numbers are Entrez ids too, but those have gaps between them."""
    return any(all(row == str(at) for at, row in enumerate(rows, first)) for first in (0, 1))


def _with_forms_apart(genes: RowGenes, notes: Notes) -> RowGenes:
    """A gene's rows become one, but HER2_pY1248 is another measurement than HER2."""
    if are_probes(list(genes)):
        return genes
    forms = [row for row, found in genes.items() if found.gene != row and is_modified_form(row)]
    if not forms:
        return genes
    reason = "they name modified forms, which are other measurements than their genes"
    notes.decide("Annotation", f"kept {listed(forms)} under their own names", reason)
    return genes | {row: RowGene(row, genes[row].title, place=genes[row].place) for row in forms}


def _unwrapped(rows: Sequence[str], cores: Mapping[str, str], notes: Notes) -> RowGenes:
    row, core = next(iter(cores.items()))
    reason = "they then name genes"
    notes.decide("Annotation", f"read rows such as {row} as {core}", reason, "annotation")
    genes = _as_genes([cores.get(row, row) for row in rows], {}, notes)
    return {row: genes[cores.get(row, row)] for row in rows}


def _read(path: Path, settings: AnnotationSettings, notes: Notes) -> "pd.DataFrame":
    from prodselect.geo.files import is_geo_file, read_geo_annotation
    from prodselect.tables.annotation import read_annotation_table
    from prodselect.tables.symbols import repair_date_symbols

    overrides = settings.format
    if not is_geo_file(path):
        annotation = read_annotation_table(path, overrides)
        notes.decisions += annotation.decisions
        return annotation.table
    try:
        table = read_geo_annotation(path, settings.platform)
    except OtherPlatformError:
        if settings.is_platform_set:
            raise
        table = read_geo_annotation(path)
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
    columns = (table[name].tolist() for name in ("probe_set", "gene", "title", "entrez"))
    probes, symbols, names, ids = columns
    places = list(table["place"]) if "place" in table else [None] * len(table)
    found = map(cache(_row_gene), symbols, names, ids)  # a gene has several probe sets
    by_probe = {
        row_key(probe): gene._replace(place=place) if place else gene
        for probe, gene, place in zip(probes, found, places, strict=True)
    }
    titles = {gene.casefold(): title for gene, title in zip(symbols, names, strict=True) if gene}
    keys, as_genes = list(map(row_key, rows)), 0
    if (as_probes := sum(map(by_probe.__contains__, keys))) < len(rows):
        known = set(map(row_key, titles))  # the rows may be the sums of its transcripts
        as_genes = sum(row_key(parse_name(row).symbol or row) in known for row in rows)
    if as_genes > as_probes or (
        as_probes and table["probe_set"].equals(table["gene"]) and any(places)
    ):
        used = "titles and places" if any(places) else "titles"
        notes.decide(str(path), f"used only its gene {used}", "the rows are genes already")
        return _placed(_as_genes(rows, titles, notes), table["gene"], places)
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
    genes = {row: by_probe.get(key) or RowGene("", "") for row, key in zip(rows, keys, strict=True)}
    return _with_forms_apart(genes, notes)


def _placed(genes: RowGenes, names: Iterable[str], places: Sequence[Place | None]) -> RowGenes:
    given = {row_key(name): place for name, place in zip(names, places, strict=True) if place}
    if not given:
        return genes
    return {
        row: found._replace(place=given.get(row_key(found.gene)) or given.get(row_key(row)))
        for row, found in genes.items()
    }


def _row_gene(cell: str, title: str, identifier: str) -> RowGene:
    if not (gene := main_gene(cell)):
        return RowGene("", title, shared_by=cell)
    if "///" not in cell or len(set(names := [name.strip() for name in cell.split("///")])) == 1:
        return RowGene(gene, title, "" if "///" in identifier else identifier)

    def of_gene(text: str) -> str:
        fields = text.split("///")
        return fields[names.index(gene)].strip() if len(fields) == len(names) else ""

    # Affymetrix sorts symbols and ids apart, so their places need not agree.
    catalog, ids = human_genes(), [item.strip() for item in identifier.split("///")]
    meanings = catalog.meanings(gene)
    fitting = next((item for item in ids if catalog.with_id(item) in meanings), "")
    return RowGene(gene, of_gene(title), fitting if meanings else of_gene(identifier))


def _as_genes(rows: Sequence[str], titles: Mapping[str, str], notes: Notes) -> RowGenes:
    """A second BRCA1 row, saved as BRCA1.1, must not come to predict BRCA1."""
    present, genes, repeats = set(rows), {}, []
    for row in rows:
        symbol, identifier = parse_name(original := original_name(row, present))
        repeats += [row] * (original != row)
        name = symbol or original
        genes[row] = _row_gene(name, titles.get(name.casefold(), ""), identifier)
    if repeats:
        choice = f"took {listed(repeats)} as further rows of the genes without the number"
        notes.decide("Genes", choice, "programs number repeated names so")
    return genes
