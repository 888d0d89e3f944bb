"""The genes that the compared methods select, as a whole list of the page."""

import math
from collections.abc import Sequence

from prodselect.comparison.comparison import Comparison
from prodselect.comparison.judgement import SelectedGene
from prodselect.core.wording import percent
from prodselect.report.page_cells import Cells
from prodselect.report.page_genes import GENE
from prodselect.report.page_lists import Block, Column, single_list


def selected_list(result: Comparison, genes: Sequence[SelectedGene], cohort: str) -> Block:
    names, grades = [gene.name for gene in genes], {}
    columns = {GENE: Cells.names(map(result.symbols.__getitem__, names), names)}
    for at, method in enumerate(result.methods):
        shares = [gene.stability.get(method.name, math.nan) for gene in genes]
        column = Column(f"method{at}", method.label, classes=f"grade{at}")
        columns[column] = Cells.of_numbers(shares, percent)
        grades[column.classes] = Cells.of_text(gene.grades.get(method.name) for gene in genes)
    correlations = Cells.fixed([gene.correlation for gene in genes], 2)
    columns[Column("r", f"Pearson's r in {cohort}")] = correlations
    if any(result.titles.values()):
        columns[Column("title", "Title", "text")] = Cells.of_text(map(result.titles.get, names))
    return single_list(f"{result.target}_selected_genes", "gene", columns, grades, sign="r")
