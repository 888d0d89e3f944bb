"""A link's result tables. The Snakefile imports this module."""

from prodselect.link.data import LinkData
from prodselect.storage.table import Table

LINKS = "links"  # the folder that holds each link's own
LINK_TABLES: list[Table[LinkData]] = [
    Table("link", "model cohort samples", lambda link: link.table),
    Table("tests", "test model cohort", lambda link: link.tests),
]
