"""Rendering a template to one HTML file that needs no other file and no network."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from prodselect import __version__
from prodselect.core.wording import chance, change, count_of, listing, number, percent, signed
from prodselect.report.answer_text import events_of
from prodselect.report.embedded_figures import embedded_figures
from prodselect.report.references import references_in
from prodselect.storage.atomic import write_text

MOST_BYTES = 6_000_000


def write_page(template: str, destination: Path, **context: Any) -> None:
    write_text(destination, _rendered(template, context))


def write_page_with_figures(
    template: str, destination: Path, figures: Path, folders: Iterable[str], **context: Any
) -> None:
    """The template gets the figures in those `folders` of `figures`, by folder and name.

    If a workflow's page would be too large, it points to the files beside it instead of holding
    them: first to the PDFs, and then to the largest SVGs.
    """
    drawn = {folder: embedded_figures(figures / folder) for folder in folders}
    context |= {"figures": drawn, "outside": ""}
    html = _rendered(template, context)
    excess = len(html.encode(errors="replace")) - MOST_BYTES
    if excess > 0 and context.get("is_workflow"):
        places = [(folder, name) for folder in drawn for name in drawn[folder]]
        for kind, said in (
            ("pdf", "the figures' PDFs are"),
            ("svg", "the PDFs and some figures are"),
        ):
            for folder, name in sorted(places, key=lambda at: -len(drawn[at[0]][at[1]].svg)):
                if excess > 0:
                    figure, address = drawn[folder][name], f"{figures.name}/{folder}/{name}.{kind}"
                    changes: dict[str, Any] = {kind: quote(address)}
                    drawn[folder][name], context["outside"] = figure._replace(**changes), said
                    excess -= len(getattr(figure, kind)) - 1000  # room for the address and a note
        html = _rendered(template, context)
    write_text(destination, html)


def _rendered(template: str, context: Mapping[str, Any]) -> str:
    """A file of `templates/`. Values are escaped, and an undefined name is an error."""
    return _environment().get_template(template).render(version=__version__, **context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("prodselect.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": count_of, "number": number, "percent": percent}
    environment.filters |= {"chance": chance, "signed": signed}
    environment.filters |= {"listing": listing, "change": change, "thousands": "{:,}".format}
    environment.filters |= {"references": references_in, "events": events_of}
    return environment
