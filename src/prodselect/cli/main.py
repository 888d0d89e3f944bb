"""Arguments and exit codes. Each command imports what it needs, so that --help is instant."""

import argparse
import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from prodselect import __version__
from prodselect.core.errors import InputError

_TABLE = "TSV, CSV, Excel, Parquet, R, .h5ad or a GEO file, or a folder with a file a sample"
_LIST_FLAGS = ("covariates", "adjust_for", "where")
# The arguments that those flags may have taken.
_REQUIRED = {"find": ("target",), "link": ("first", "second"), "select": ("table",)}
_FILE_NAME = re.compile(r".*\.(tsv|csv|txt|gz|zip|xlsx?|parquet|rds|rda|rdata|h5ad)", re.IGNORECASE)


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = list(sys.argv[1:] if argv is None else argv)
    arguments, rest = parser.parse_known_args(words)
    if hasattr(arguments, "tables") and not any(word.startswith("-") for word in rest):
        arguments.tables, rest = arguments.tables + rest, []  # tables that follow a flag
    if rest and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if arguments.command not in ("run", "init"):
        _take_back_from_lists(arguments, words, parser)
    try:
        if arguments.command == "run":
            from prodselect.cli.run import run_workflow

            run_workflow(rest)
        elif arguments.command == "init":
            from prodselect.cli.starter import write_starter

            write_starter(arguments.path)
        else:
            _analyse(arguments)
        print(end="", flush=True)  # so that a broken pipe shows here
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as when `head` has read enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # exiting flushes again
        return 141
    except KeyboardInterrupt:
        return 130
    return 0


def _take_back_from_lists(
    arguments: argparse.Namespace, words: list[str], parser: argparse.ArgumentParser
) -> None:
    """A flag such as --covariates takes all the words that follow it, even a table or a target."""
    lists = [each for flag in _LIST_FLAGS if (each := getattr(arguments, flag, None))]
    for each in lists if arguments.command != "select" else ():
        tables = list(filter(_names_a_table, each[1:]))
        each[1:] = [word for word in each[1:] if word not in tables]
        arguments.tables = sorted([*arguments.tables, *tables], key=words.index)
    for required in reversed(_REQUIRED.get(arguments.command, ())):
        if getattr(arguments, required) is None:
            if not (
                long := [each for each in lists if each[1:] and not _is_condition(each, arguments)]
            ):
                parser.error(f"the following arguments are required: {required.upper()}")
            setattr(arguments, required, max(long, key=lambda each: words.index(each[-1])).pop())


def _is_condition(words: list[str], arguments: argparse.Namespace) -> bool:
    """Whether the last of a flag's words belongs to --where."""
    return words is arguments.where and bool(re.match(r"[^{]*[<>=:]", words[-1]))


def _names_a_table(word: str) -> bool:
    is_path = Path(word).is_file() or ("/" in word and Path(word).is_dir())
    return is_path or bool(_FILE_NAME.fullmatch(word))


def _analyse(arguments: argparse.Namespace) -> None:
    """Messages name config keys, which the user of these commands knows as flags."""
    from prodselect.cli.flags import notes_with_flags, with_flags

    gc.set_threshold(100_000)  # as in jobs: many small objects, and few cycles
    atexit.register(gc.freeze)  # or leaving would first search them all
    try:
        if arguments.command == "find":
            from prodselect.cli.find import print_answer

            with notes_with_flags(are_shown=not sys.stdout.isatty()):  # the answer repeats them
                print_answer(arguments)
        elif arguments.command == "link":
            from prodselect.cli.link import print_link

            with notes_with_flags(are_shown=not sys.stdout.isatty()):
                print_link(arguments)
        elif arguments.command == "check":
            from prodselect.cli.check import print_reading

            with notes_with_flags(are_shown=False):
                print_reading(arguments)
        else:
            from prodselect.cli.select import print_selection

            print_selection(arguments)
    except InputError as error:
        raise InputError(with_flags(str(error))) from error


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="prodselect", description="Find the genes that go with a target gene."
    )
    parser.add_argument("--version", action="version", version=f"prodselect {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    commands.add_parser(
        "run",
        help="run the workflow, on the bundled example or on --configfile",
        usage="prodselect run [--configfile FILE] [Snakemake's flags]",
        description="Run the workflow in this folder. Without --configfile it runs the bundled "
        "example. Every flag goes on to Snakemake, such as --dry-run, --cores 4 or --config "
        "targets=[ERBB2]. The bundled configs and profiles work from anywhere: --configfile "
        "config/paper.yaml, --profile profiles/slurm.",
        allow_abbrev=False,
    )

    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument(
        "path", nargs="?", type=Path, default=Path("config.yaml"), help="default: config.yaml"
    )

    find = commands.add_parser(
        "find",
        help="print the answer for a target, from one or more tables",
        description="Find the genes that go with a target. Each table is a cohort of its own. "
        "--annotation belongs to the first. With no table, the bundled breast "
        "tumours are used.",
        epilog="Prepared cohorts are kept in ~/.cache/prodselect. Set the environment variable "
        "PRODSELECT_COHORT_CACHE to another folder, or to off.",
    )
    find.add_argument(
        "target",
        metavar="TARGET",
        help="a gene by any of its names, your name for a trait or a signature, or '[A, B, C]'",
    ).required = False  # it may be among the covariates
    find.add_argument("tables", metavar="TABLE", nargs="*", default=[], help=_TABLE)
    find.add_argument(
        "--output", metavar="DIR", type=Path, help="write the tables, page and figures to DIR"
    )
    kinds = find.add_argument_group("other targets than a gene").add_argument
    kinds("--field", help="a field of the samples: numbers, or two levels")
    kinds("--level", metavar="A,B", help="levels of --field to set against the rest, or of --event")
    kinds("--against", metavar="A,B", help="the levels of the other side, if not all the rest")
    kinds(
        "--time", metavar="FIELD", help="for survival, with --event; of A,B the first with a value"
    )
    kinds("--event", metavar="FIELD")
    kinds("--table", metavar="FILE", help="another table of the same samples, with --row")
    kinds("--row", metavar="NAME", help="its row or column, such as a protein or a drug")
    kinds("--genes", metavar="A,B", help="a signature")
    find.add_argument(
        "--compare-by", metavar="FIELD", help="test which links differ between its values"
    )
    link = commands.add_parser(
        "link",
        help="test the link between two variables that you name",
        description="Give the effect, its interval and its p-value in each cohort and pooled. Each "
        "table is a cohort of its own. With no table, the bundled breast tumours are used.",
    )
    link.add_argument(
        "first",
        metavar="FIRST",
        help="a gene, a field, or a mapping such as '{name: relapse, time: months, event: event}'",
    ).required = False
    link.add_argument("second", metavar="SECOND", help="the other variable").required = False
    link.add_argument("tables", metavar="TABLE", nargs="*", default=[], help=_TABLE)
    link.add_argument(
        "--output", metavar="DIR", type=Path, help="write the tables to DIR/links/FIRST_SECOND/"
    )
    check = commands.add_parser(
        "check",
        help="show how tables and sample sheets are read, without analysing them",
        description="Show each cohort's reading, its fields and any warning. With no table and no "
        "config, the bundled breast tumours are used.",
    )
    check.add_argument("tables", metavar="TABLE", nargs="*", default=[], help=_TABLE)
    check.add_argument("--configfile", metavar="FILE", type=Path, help="a config of the workflow")
    check.add_argument(
        "--save", metavar="FILE", type=Path, help="write a config in which every guess is a setting"
    )
    for command in find, link, check:
        command.add_argument(
            "--sample-sheet",
            dest="sheets",
            action="append",
            default=[],
            metavar="FILE",
            help="a table with a row for each sample; repeat it for each TABLE, in their order",
        )
        _add_question_flags(command)
        _add_shared_flags(command)

    select = commands.add_parser(
        "select",
        help="print the genes that one of the paper's methods selects from a table",
        description="Prepare a table as the workflow does, and print the genes that one method "
        "selects, as TSV. Notes go to standard error. Nothing is validated: for stability and "
        "nested prediction error, use `prodselect run`.",
    )
    add = select.add_argument
    add("table", help=_TABLE).required = False  # it may be among the covariates
    add("--target", required=True, metavar="GENE")
    add("--method", default="licm", help="such as licm (default), mixed_model, lasso, rgz_scad")
    add("--criterion", help="bic (default), gic, cv, cv_1se, bic_rss or gic_rss")
    add("--keep", type=int, help="genes that pass the screen (default: 1000)")
    add("--sample-sheet", metavar="FILE", help="a table with a row for each sample")
    _add_question_flags(select)
    _add_shared_flags(select)
    return parser


def _add_question_flags(command: argparse.ArgumentParser) -> None:
    add = partial(command.add_argument, action="extend", nargs="+")
    add(
        "--adjust-for",
        metavar="A,B",
        help="genes or fields to adjust for in every cohort, or a mapping as in the config",
    )
    add(
        "--where",
        metavar="CONDITION",
        help="choose samples in every cohort: er=negative, stage=III,IV, 'age<50' or 'ESR1>median'",
    )


def _add_shared_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--seed", type=int, help="default: 1")
    add("--annotation", metavar="FILE", help="probe sets to genes, or `none`; default: GEO's")
    add("--platform", help="for GEO files and GEO's annotation (default: the file's, or GPL96)")
    add("--scale", help="auto (default), counts, tpm, linear, log2, log_counts or zscores")
    add(
        "--covariates",
        metavar="A,B",
        action="extend",
        nargs="+",
        help="fields of the samples whose effects are removed",
    )
    add("--no-quantile", action="store_true", help="do not quantile-normalize the samples")
    add(
        "--format",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="overrule how the table is read, such as samples_in=rows or decimal=comma",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any other key of the workflow's config, such as cohort.min_count=5",
    )
