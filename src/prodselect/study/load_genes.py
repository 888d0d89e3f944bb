"""One table, prepared in this process by the same steps as in the workflow."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import Settings
from prodselect.core.errors import InputError, listed
from prodselect.study.arguments import ORIGIN, READING_KEYS
from prodselect.study.planning import plan_analysis
from prodselect.study.preparation import make_cohorts
from prodselect.targets.gene import GeneTarget
from prodselect.targets.view import TargetView

# The keys of the config that have a bearing on one table's values. Others would do nothing.
_KEYS = (
    *READING_KEYS,
    *("sample_sheet", "sample_sheet_format", "annotation", "annotation_format", "platform"),
    *("geo", "cache", "normalization", "cohort", "collapse", "seed"),
)


def prepare_table(
    path: str | Path, target: str | None, config: Mapping[str, Any]
) -> tuple[Settings, Cohort]:
    """`config` has any keys of a config file, and those of its one dataset beside them."""
    dataset = {key: config[key] for key in READING_KEYS if key in config}
    rest = {key: value for key, value in config.items() if key not in dataset}
    rest["datasets"] = [{"name": "table", "table": str(path), **dataset}]
    settings = plan_analysis(rest | {"replication": []}, ORIGIN)
    return settings, make_cohorts(settings, known_features=[target] if target else [])[0]


def load_genes(
    path: str | Path, target: str | None = None, *, symbols: bool = False, **config: Any
) -> pd.DataFrame:
    """Read an expression table, and prepare it as the workflow would.

    Parameters
    ----------
    path : str or Path
        A table of counts, TPM, array intensities or log2 values, as the workflow reads them.
    target : str, optional
        The gene that you mean to explain, by any of its names. Its column then has the name that
        you gave. Samples that lack its value are left out, and so is any second row of it.
    symbols : bool, default=False
        Whether to name human genes by today's symbols, and not as the table does.
    **config : dict
        Keys of the config that say how a table is read and prepared, such as
        `scale="counts"`, `annotation="probes.tsv"` or `format={"samples_in": "rows"}`.

    Returns
    -------
    DataFrame
        Log2 values, with a row for each sample and a column for each gene. `attrs["decisions"]`
        lists the guesses that were made, and the samples that were left out.

    Raises
    ------
    ValueError
        If the table or a setting cannot be used. The message gives the remedy.

    Warns
    -----
    UserWarning
        If no `target` is given, and missing values were filled in.

    Examples
    --------
    >>> from prodselect import load_genes
    >>> from prodselect.core.install import ROOT
    >>> X = load_genes(ROOT / "resources/example/TCGA_BRCA.tsv.gz", target="HER2")
    >>> X.pop("HER2").shape, X.shape
    ((769,), (769, 5999))
    """
    if unused := [key for key in config if key not in _KEYS]:
        raise InputError(
            f"load_genes does not use {listed(unused)}. It takes {', '.join(_KEYS)}. For "
            "covariates or several cohorts, use Study."
        )
    _, cohort = prepare_table(path, target, config)
    matrix, genes, decisions = cohort.matrix, cohort.index.genes, cohort.notes.decisions
    names = {gene: gene for gene in matrix.genes}
    if symbols:
        surest = cohort.index.surest_rows.values()
        current = {gene: genes[gene].current_symbol for gene in surest}
        names |= {gene: new for gene, new in current.items() if new and new not in genes}
    if target:
        view = TargetView.of(GeneTarget(target), cohort, may_be_constant=True)
        matrix, decisions, names[view.name] = view.matrix, decisions + view.decisions, target
    elif filled := [gene for gene, entry in genes.items() if entry.gaps]:
        warnings.warn(
            f"Missing values of {listed(filled)} were filled in with their means. If one of these "
            "is your target, pass it as target=, and those samples will be left out.",
            stacklevel=2,
        )
    columns = pd.Index([names[gene] for gene in matrix.genes], name="gene")
    frame = pd.DataFrame(matrix.values.T, pd.Index(matrix.samples, name="sample"), columns)
    frame.attrs["decisions"] = [*map(str, decisions), *cohort.departures]
    return frame
