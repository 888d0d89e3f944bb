"""Probe sets and their genes, from a .annot file or the platform table in a SOFT file."""

import re
from pathlib import Path

import pandas as pd

from prodselect.genes.assignments import split_assignments
from prodselect.geo.entities import Entity, damaged, parse_table, read_entities
from prodselect.geo.errors import MissingError, OtherPlatformError
from prodselect.geo.table import probe_id_fault

# GEO's own headings come first; submitters' vary. Compared in lower case, letters only.
_HEADINGS = {
    "gene": ("genesymbol", "symbol"),
    "entrez": ("geneid", "entrezgeneid", "entrezgene", "entrezid", "locuslink"),
    "title": ("genetitle", "genename"),
}


def read_annotation(path: Path, platform: str | None) -> pd.DataFrame:
    def wanted(entity: Entity) -> bool:
        return platform is None or _platform(entity) in (platform, "")

    kinds = ("platform", "annotation")
    entities = read_entities(path, lambda entity: entity.kind in kinds and wanted(entity))
    found = [entity for entity in entities if entity.kind in kinds]
    chosen = [entity for entity in found if entity.tables]
    if len(chosen) != 1:
        names = ", ".join(filter(None, map(_platform, found))) or "none"
        raise OtherPlatformError(
            f"{path} does not hold exactly one table of {platform or 'a platform'} (platforms in "
            f"it: {names}). Set platform to one of them, or use the platform's .annot file."
        )
    try:
        table = parse_table(next(iter(chosen[0].tables.values())), numbers=False)
    except ValueError as error:
        raise damaged(path, f"its platform table cannot be read, as {error}") from None
    if fault := "it has no rows" if table.empty else probe_id_fault(pd.Index(table.iloc[:, 0])):
        raise damaged(path, f"its platform table cannot be read, as {fault}")
    headings = {re.sub("[^a-z]", "", name.lower()): name for name in reversed(table.columns)}
    columns = {
        ours: table[heading].str.replace(r"\s*///\s*", " /// ", regex=True)
        for ours, theirs in _HEADINGS.items()
        if (heading := next((headings[name] for name in theirs if name in headings), None))
    }
    if "gene" not in columns and (heading := headings.get("geneassignment")):
        columns = dict(
            zip(("gene", "title", "entrez"), split_assignments(table[heading]), strict=True)
        )
    if "gene" not in columns:
        raise MissingError(
            f"{path} has no column of gene symbols, only {', '.join(table.columns[:20])}. "
            "Set annotation to a table of probe sets and genes."
        )
    ordered = {ours: columns.get(ours, "") for ours in _HEADINGS}
    return pd.DataFrame({"probe_set": table.iloc[:, 0], **ordered})


def _platform(entity: Entity) -> str:
    return (entity.name or next(iter(entity.fields().get("platform", [])), "")).upper()
