"""Finding a gene of an answer by any of its names."""

import re

import pandas as pd

from prodselect.cohort.gene_index import GeneEntry, GeneIndex
from prodselect.core.errors import InputError
from prodselect.genes.catalog import human_genes
from prodselect.genes.mouse import mouse_genes


def row_named(name: str, annotation: pd.DataFrame) -> str:
    """As a target is found, and also as the summary prints it: `ERBB2 (HER2)`."""
    printed = re.fullmatch(r"\S+ \((.+)\)", name := name.strip().removesuffix("*"))
    # An old table may call another gene by this one's symbol, so the symbol goes first.
    having = annotation.index[annotation["symbol"] == name].tolist()
    for row in *([] if name in having else having[:1]), name, printed and printed[1]:
        if row and row in annotation.index:
            return row
    entries = {row: _entry(row, symbol) for row, symbol in annotation["symbol"].items()}
    try:
        return GeneIndex(entries, {}).find(name)
    except InputError as error:
        raise InputError(
            str(error).removeprefix("The target ").replace("cohort's", "cohorts'")
        ) from None


def _entry(row: str, symbol: str) -> GeneEntry:
    if not symbol or ((human := human_genes().approved(symbol)) and human.symbol == symbol):
        return GeneEntry("", [row], human if symbol else None)
    mouse = next((gene for gene in mouse_genes().candidates(symbol) if gene.symbol == symbol), None)
    return GeneEntry("", [row], None if mouse else human, nonhuman=mouse)
