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
from prodselect.report.samples_text import samples_analysed, samples_linked
from prodselect.storage.atomic import write_text

MOST_BYTES = 6_000_000


def write_page(template: str, destination: Path, **context: Any) -> None:
    write_text(destination, _rendered(template, context))


def write_page_with_figures(
    template: str, destination: Path, figures: Path, folders: Iterable[str], **context: Any
) -> None:
    """The template gets the figures in those `folders` of `figures`, by folder and name.

    A page that would be too large holds no PDFs, and a workflow's points to the files beside it.
    All that it shows stays within it.
    """
    drawn = {folder: embedded_figures(figures / folder) for folder in folders}
    html = _rendered(template, context | {"figures": drawn, "outside": False})
    if len(html.encode(errors="replace")) > MOST_BYTES:
        for folder, of_folder in drawn.items():
            for name, figure in of_folder.items():
                beside = quote(f"{figures.name}/{folder}/{name}.pdf")
                of_folder[name] = figure._replace(pdf=beside if context.get("is_workflow") else "")
        html = _rendered(template, context | {"figures": drawn, "outside": True})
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
    environment.filters |= {"samples_analysed": samples_analysed, "samples_linked": samples_linked}
    return environment
