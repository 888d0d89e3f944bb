"""`prodselect select`: the workflow's steps for one table and one method, in one process."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from prodselect.analysis.factors import spectrum_of
from prodselect.analysis.gene_matrix import GeneMatrix
from prodselect.analysis.method_names import parse_method
from prodselect.analysis.procedure import Adjustment, Procedure
from prodselect.analysis.resampling import FEWEST_IN_A_FIT
from prodselect.analysis.selection import select_in_cohort
from prodselect.cohort.annotation import annotate
from prodselect.cohort.assemble import assemble_probe_sets
from prodselect.cohort.datasets import NOTES, SAMPLES, import_table
from prodselect.cohort.genes import collapse_to_genes, explain_absences
from prodselect.cohort.geo_access import GeoAccess
from prodselect.cohort.review import review_cohort
from prodselect.cohort.samples import members_of, read_samples
from prodselect.cohort.values import all_features
from prodselect.config import job_settings
from prodselect.config.resolve import resolve
from prodselect.errors import InputError
from prodselect.matrix_file import MatrixFile
from prodselect.notes import Notes
from prodselect.tsv import format_cell


def print_selection(arguments: argparse.Namespace) -> None:
    settings = _settings(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        cohort = _prepare(settings, Path(scratch))
    method, everyone = parse_method(arguments.method), np.arange(len(cohort.samples))
    if everyone.size < FEWEST_IN_A_FIT:
        raise InputError(
            f"{arguments.table} has {everyone.size} usable samples, and a fit needs at least "
            f"{FEWEST_IN_A_FIT}. If its samples are rows, add --format samples_in=rows."
        )
    adjustment = None
    if method.is_factor_adjusted:
        adjustment = Adjustment(spectrum_of(cohort.values, everyone), np.empty((everyone.size, 0)))
    procedure = Procedure(**job_settings.procedure(settings))
    result = select_in_cohort(cohort, arguments.target, procedure, adjustment)
    (fit,) = result.methods

    _note(
        f"{method.label} selected {len(fit.genes)} of {result.n_screened:,} screened genes for "
        f"{result.gene}, in {result.n_samples} samples."
    )
    if fit.at_size_limit:
        _note("The limit on a fit's size ended the search, so this list is likely too long.")
    if not fit.genes and method.is_prod:
        _note(
            f"The part that it projects out holds {fit.target_share_removed:.0%} of the target's "
            "variance. --method factor_adjusted or lasso may find more."
        )
    print("gene\tcoefficient\tcorrelation")
    for gene, coefficient in zip(fit.genes, fit.coefficients, strict=True):
        print(f"{format_cell(gene)}\t{coefficient:.6g}\t{result.target_correlations[gene]:.3f}")


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    if not all("=" in entry for entry in arguments.format):
        raise InputError("--format takes KEY=VALUE, such as samples_in=rows.")
    dataset = {"name": "table", "table": arguments.table, "scale": arguments.scale}
    dataset["format"] = dict(entry.split("=", 1) for entry in arguments.format)
    config = {
        "datasets": [dataset],
        "annotation": arguments.annotation,
        "platform": arguments.platform,
        "normalization": {"quantile": False if arguments.no_quantile else None},
        "targets": [arguments.target],
        "screen": {"keep": arguments.keep},
        "methods": [arguments.method],
        "criterion": arguments.criterion,
        "seed": arguments.seed,
    }
    return resolve(config, "the arguments")


def _prepare(settings: dict[str, Any], folder: Path) -> GeneMatrix:
    (dataset,), (target,) = settings["datasets"], settings["targets"]
    import_table(dataset, folder, settings["platform"], known_features=[target])
    samples, notes = list(read_samples(folder / SAMPLES)), Notes.load([folder / NOTES])
    review_cohort(samples, job_settings.review(settings), None, {}, folder / "review", notes)
    probe_sets, genes = folder / "probe_sets.parquet", folder / "genes.parquet"
    summary = assemble_probe_sets(
        samples,
        probe_sets,
        settings["cohort"]["max_missing_per_probe_set"],
        settings["normalization"]["quantile"],
        notes,
    )
    geo = GeoAccess(settings["cache"], settings["geo"])
    annotation = annotate(all_features(members_of(samples)), settings, geo, notes)
    collapse_to_genes(MatrixFile(probe_sets), annotation, settings["collapse"], genes, notes)
    for decision in notes.decisions:
        _note(str(decision))
    for sample in samples:
        if sample.dropped:
            _note(f"Left out {sample.name}: {sample.dropped}.")
    cohort = GeneMatrix.load(genes)
    cohort.target_row(target, explain_absences(annotation, summary.too_incomplete))
    return cohort


def _note(text: str) -> None:
    print(f"# {text}", file=sys.stderr)
