"""Arguments and exit codes. Each command imports what it needs, so that --help is instant."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from prodselect import __version__
from prodselect.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if arguments.command == "run":
            from prodselect.cli.run import run_workflow

            run_workflow(rest)
        elif arguments.command == "init":
            from prodselect.cli.starter import write_starter

            write_starter(arguments.path)
        else:
            from prodselect.cli.quick_look import print_selection

            print_selection(arguments)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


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

    select = commands.add_parser(
        "select",
        help="print one method's genes for a table, without the workflow",
        description="Prepare a table as the workflow does, and print the genes that one method "
        "selects, as TSV. Notes go to standard error. Nothing is validated: for stability and "
        "nested prediction error, use `prodselect run`.",
    )
    add = select.add_argument
    add("table", help="TSV, CSV, Excel, Parquet or a GEO file; genes or probe sets by samples")
    add("--target", required=True, metavar="GENE")
    add("--method", default="licm", help="such as licm (default), mixed_model, lasso, rgz_scad")
    add("--criterion", help="bic (default), gic, cv or cv_1se")
    add("--keep", type=int, help="genes that pass the screen (default: 1000)")
    add("--seed", type=int, help="default: 1")
    add("--annotation", metavar="FILE", help="probe sets to genes, or `none`; default: GEO's")
    add("--platform", help="for GEO files and GEO's annotation (default: GPL96)")
    add("--scale", help="of the values: auto (default), counts, tpm, linear or log2")
    add("--sample-sheet", metavar="FILE", help="a table with a row for each sample")
    add(
        "--covariates",
        metavar="A,B",
        action="extend",
        nargs="+",
        help="fields for mixed_model or factor_adjusted to remove",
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
    return parser
