"""A link's section of a page, and the page of one link alone."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from prodselect.config.settings import Settings
from prodselect.link import data
from prodselect.link.data import LinkData
from prodselect.report.answer_text import pooled_events
from prodselect.report.link_text import link_opening, link_title, row_numbers, verdict
from prodselect.report.page import write_page_with_figures
from prodselect.report.page_cells import Cells
from prodselect.report.page_lists import FIRST_ROWS, Block, Column, single_list
from prodselect.report.provenance import provenance_of
from prodselect.report.run_record import record_context
from prodselect.storage.notes import Notes

_WORDS = {
    data.BEYOND_PATTERNS: "beyond the patterns",
    data.PEARSON: "Pearson's r",
    data.SPEARMAN: "Spearman's rho",
    data.LOG_RANK: "log-rank",
}


def write_link_page(
    destination: Path, link: LinkData, settings: Settings, notes: Notes, drawn: Path | None = None
) -> None:
    """`drawn` has the link's folder of figures, if that exists."""
    from prodselect.report.link_figures import draw_link_figures  # brings matplotlib along

    provenance = provenance_of(settings.config, notes)
    with tempfile.TemporaryDirectory() as scratch:
        figures = drawn or Path(scratch)
        if not drawn:
            draw_link_figures(link, figures / folder_of(link))
        write_page_with_figures(
            "link.html",
            destination,
            figures,
            ["cohort", folder_of(link)],
            links=[link_context(link)],
            adjusted_for=link.adjusted_for,
            **record_context(link.accounts, settings, provenance, figures),
        )


def folder_of(link: LinkData) -> str:
    return f"links/{link.name}"


def link_context(link: LinkData) -> dict[str, Any]:
    return {
        "data": link,
        "title": link_title(link),
        "opening": link_opening(link),
        "verdict": verdict(link),
        "remarks": pooled_events(link.accounts),
        "estimates": _estimates(link),
        "tests": _tests(link),
    }


def _estimates(link: LinkData) -> Block:
    table = link.table
    ends = map(Cells.of_text, zip(*map(row_numbers, table.to_dict("records")), strict=True))
    columns = {
        Column("cohort", "Cohort", "name"): Cells.of_text(table["label"]),
        Column("model", "Model", "word"): _in_words(table["model"]),
        Column("measure", "Measure", "word"): _in_words(table["measure"]),
        **_sizes(table),
        Column("estimate", "Estimate", "interval"): Cells.joined(*ends),
        Column("p", "p-value", "chance"): Cells.chances(table["p_value"]),
        Column("i2", "I²"): Cells.shares(table["i2"]),
    }
    return single_list(f"{link.name}_link", "row", columns, copied="", limit=FIRST_ROWS)


def _tests(link: LinkData) -> Block:
    tests, labels = link.tests, dict(zip(link.table["cohort"], link.table["label"], strict=True))
    labels[data.STRATIFIED] = "All, stratified"
    columns = {
        Column("cohort", "Cohort", "name"): Cells.of_text(tests["cohort"].map(labels)),
        Column("test", "Test", "word"): _in_words(tests["test"]),
        Column("model", "Model", "word"): _in_words(tests["model"]),
        **_sizes(tests),
        Column("chi", "Chi-square"): Cells.estimates(tests["chi_square"]),
        Column("p", "p-value", "chance"): Cells.chances(tests["p_value"]),
    }
    return single_list(f"{link.name}_tests", "row", columns, copied="")


def _sizes(table: pd.DataFrame) -> dict[Column, Cells]:
    known = (key for key in ("samples", "events") if table[key].notna().any())
    return {Column(key, key.capitalize()): Cells.fixed(table[key], 0, "") for key in known}


def _in_words(names: pd.Series) -> Cells:
    return Cells.of_text(_WORDS.get(name, name.replace("_", " ")) for name in names)
