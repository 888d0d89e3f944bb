"""Rendering a template to one HTML file that needs no other file and no network."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from prodselect import __version__
from prodselect.core.wording import chance, change, count_of, listing, number, percent, signed
from prodselect.report.references import references_in
from prodselect.storage.atomic import write_text


def write_page(template: str, destination: Path, **context: Any) -> None:
    """Render a file of `templates/`. Values are escaped, and an undefined name is an error."""
    html = _environment().get_template(template).render(version=__version__, **context)
    write_text(destination, html)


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
    environment.filters["references"] = references_in
    return environment
