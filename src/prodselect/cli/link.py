"""`prodselect link`: one chosen link, in one process."""

import argparse

from prodselect.cli.flags import config_of, parsed
from prodselect.cli.tables import cohorts_and_sheets
from prodselect.config.question import checked_link, link_name
from prodselect.link.tables import LINKS
from prodselect.runner.outputs import LINK_PAGE
from prodselect.study.link import results_of_link
from prodselect.study.saving import check_folder
from prodselect.study.study import Study


def print_link(arguments: argparse.Namespace) -> None:
    pair = checked_link(parsed(arguments.first), parsed(arguments.second), "the arguments")
    cohorts, sheets = cohorts_and_sheets(arguments)
    if out := arguments.output:
        check_folder(out, results_of_link(link_name(*pair)), [*arguments.tables, *arguments.sheets])
    link = Study(cohorts, sheets, **config_of(arguments)).link(*pair)
    try:
        print(link, flush=True)
    finally:  # a reader that has left must not cost the files
        if out:
            link.save(out)
    if out:
        page = out / LINK_PAGE.of(link=link.name).path
        print(f"\nReport: {page}\nTables: {out / LINKS / link.name}/")
