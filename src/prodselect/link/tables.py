"""A link's result tables. The Snakefile imports this module."""

from typing import TYPE_CHECKING

from prodselect.storage.table import Table

if TYPE_CHECKING:
    from prodselect.link.data import LinkData

LINKS = "links"  # the folder that holds each link's own
LINK_TABLES: list["Table[LinkData]"] = [
    Table("link", "model cohort samples", lambda link: link.table),
    Table("tests", "test model cohort", lambda link: link.tests),
]
