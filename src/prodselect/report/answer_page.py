"""An answer as the plain data that the page's templates and its search box show."""

import base64
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from prodselect.answer.data import DIFFERENCE, HAZARD_RATIO, SLOPE, AnswerData
from prodselect.answer.layers import Status
from prodselect.genes.catalog import human_genes
from prodselect.report.answer_text import (
    headline,
    paragraphs,
    rate_sentence,
    remarks,
    scanned_cohorts,
)
from prodselect.report.reading_text import reading_line, warnings_of

MOST_ROWS, MOST_BROAD, MOST_SETS, MOST_COLUMNS = 200, 50, 40, 6
MISSING = -(2**15)  # among the whole numbers that the search box is given
EFFECTS = {HAZARD_RATIO: "Hazard ratio", DIFFERENCE: "log2 difference", SLOPE: "log2 per unit"}
_WHY = {
    Status.PARTNER: "{gene} is a partner of {target}: it {moves} with it beyond the shared "
    "patterns{support}.",
    Status.NEIGHBOUR: "{gene} is a neighbour of {target}: it {moves} with it beyond the shared "
    "patterns{support}, and lies near it on the chromosome.",
    Status.ONE_COHORT: "{gene} passes the false discovery rate, but it is not confirmed, because "
    "only one cohort could test it.",
    Status.ONE_SUPPORTER: "{gene} passes on the pooled evidence, but it is not confirmed, because "
    "fewer than two cohorts support it.",
    Status.ISOLATED: "{gene} passes on the pooled evidence, but it is not confirmed, because that "
    "rests mainly on a cohort whose findings for {target} the others do not bear out.",
    Status.BROAD: "{gene} is in the broad layer: it correlates with {target} at {r}, and ranks "
    "{rank} in that layer. It is no partner or neighbour, because too little of that is left once "
    "the patterns that many genes share are allowed for.",
    Status.UNTESTED: "{gene} could not be tested against {target}. It never varies, or it has one "
    "value in too many samples, or there are too few samples.",
    Status.NONE: "{gene} is no finding: neither its plain correlation with {target} nor its test "
    "beyond the shared patterns passes the false discovery rate.",
}


def answer_context(answer: AnswerData) -> dict[str, Any]:
    layers, sets = answer.layers, answer.gene_sets.set_index("set")
    scanned = scanned_cohorts(answer)
    columns = scanned if len(scanned) <= MOST_COLUMNS else scanned[:0]
    lists = {
        "partners": layers.partners[:MOST_ROWS],
        "neighbours": layers.neighbours[:MOST_ROWS],
        "broad": layers.broad[:MOST_BROAD],
        "unconfirmed": layers.unconfirmed[:MOST_BROAD],
        "needed": layers.needed,
    }
    in_sets = answer.genes.dropna(subset="combined_credible_set")
    credible = [
        members.sort_values("combined_probability", ascending=False).index
        for _, members in in_sets.groupby("combined_credible_set")
    ]
    shown = list(dict.fromkeys(chain(*lists.values(), *credible)))
    rows, names = _rows_of(answer, shown, list(columns["cohort"])), answer.annotation["symbol"]
    found = sets.loc[layers.gene_sets[:MOST_SETS]].assign(alike=sets["theme"].value_counts() - 1)
    return {
        "answer": answer,
        "headline": headline(answer),
        "readings": list(map(reading_line, answer.accounts)),
        "rate_sentence": rate_sentence(answer),
        "paragraphs": paragraphs(answer),
        "warnings": warnings_of(answer),
        "remarks": list(remarks(answer)),
        "cohorts": answer.cohorts.to_dict("records"),
        "effect": EFFECTS.get(answer.effect),
        "columns": list(columns["label"]),
        "rows": {name: [rows[gene] for gene in genes] for name, genes in lists.items()},
        "differences": []
        if answer.differences is None
        else answer.differences.head(min(len(layers.differing) or 5, MOST_BROAD))
        .reset_index()
        .to_dict("records"),
        "sets": [
            gene_set
            | {"leading": [names.get(g) or g for g in gene_set["leading_genes"].split(",") if g]}
            for gene_set in found.loc[layers.gene_sets[:MOST_SETS]].reset_index().to_dict("records")
        ],
        "credible_sets": [[rows[gene] for gene in genes] for genes in credible],
    }


def _rows_of(answer: AnswerData, genes: list[str], cohorts: list[str]) -> dict[str, dict[str, Any]]:
    """By gene, its columns, and its z and its plain correlation in each cohort."""
    shown = answer.evidence[answer.evidence["gene"].isin(genes)]
    each = {(cell.gene, cell.cohort): (cell.z, cell.correlation) for cell in shown.itertuples()}
    table = answer.genes.loc[genes].assign(title=answer.annotation["title"].loc[genes])
    return {
        gene: row | {"each": [each.get((gene, cohort), (np.nan,) * 2) for cohort in cohorts]}
        for gene, row in zip(genes, table.reset_index().to_dict("records"), strict=True)
    }


def search_data(answers: Sequence[AnswerData]) -> dict[str, Any]:
    """For the search box. The answers of one run have the same genes."""
    annotation, others = answers[0].annotation, _other_names()
    names, symbols = annotation.index.tolist(), annotation["symbol"].tolist()
    return {
        "names": names,
        "symbols": [
            "" if symbol == name else symbol for name, symbol in zip(names, symbols, strict=True)
        ],
        "aliases": [others.get(symbol, "") for symbol in symbols],
        "why": [_WHY[status] for status in Status],
        "targets": list(map(_numbers_of, answers)),
    }


@cache
def _other_names() -> dict[str, str]:
    return {symbol: "|".join(names) for symbol, names in human_genes().other_names().items()}


def _numbers_of(answer: AnswerData) -> dict[str, Any]:
    everything, scanned = answer.annotation.index, scanned_cohorts(answer)
    genes, evidence = answer.genes.reindex(everything), answer.evidence
    places, rows_of = everything.get_indexer(evidence["gene"]), evidence.groupby("cohort").indices

    def of_cohort(name: str) -> dict[str, str]:
        scales, rows = {"correlation": 100, "adjusted_correlation": 100, "z": 10}, rows_of[name]
        by_gene = (
            evidence[[*scales]].iloc[rows].set_axis(places[rows]).reindex(range(len(everything)))
        )
        return {column: _packed(by_gene[column], scale) for column, scale in scales.items()}

    ranks = genes["correlation_z"].abs().rank(ascending=False, method="first")
    return {
        "label": answer.label,
        "canConfirm": answer.layers.can_confirm,
        "status": _packed(
            genes["status"].map({str(status): at for at, status in enumerate(Status)}), 1
        ),
        "rank": _packed(ranks.clip(upper=-MISSING - 1), 1),
        "correlation": _packed(genes["correlation"], 100),
        "z": _packed(genes["combined_z"], 10),
        "logQ": _packed(np.log10(genes["combined_q_value"].clip(lower=1e-99)), 100),
        "probability": _packed(genes["combined_probability"], 100),
        "cohorts": [
            {
                "label": cohort.label,
                "filters": cohort.filters,
                "samples": cohort.samples,
                **of_cohort(cohort.cohort),
            }
            for cohort in scanned.itertuples()
        ],
    }


def _packed(values: pd.Series, scale: int) -> str:
    """As 16-bit whole numbers in base 64, since text would make the page several times as large."""
    whole = (values.astype(float) * scale).round().fillna(MISSING).to_numpy("<i2")
    return base64.b64encode(whole.tobytes()).decode()
