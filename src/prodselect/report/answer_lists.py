"""An answer's genes and gene sets, as the whole lists of its page."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from prodselect.answer.data import CRITICAL_VALUE, DIFFERENCE, HAZARD_RATIO, SLOPE, AnswerData
from prodselect.report.answer_text import row_noun
from prodselect.report.page_cells import Cells
from prodselect.report.page_genes import ABOUT, GENE
from prodselect.report.page_lists import Block, Column, RowList, single_list

MOST_COLUMNS, NEAREST = 6, 5  # of cohorts in a list; of genes, if none differs between subgroups
EFFECTS = {
    HAZARD_RATIO: "Hazard ratio per SD",
    DIFFERENCE: "log2 difference",
    SLOPE: "log2 change per unit",
    "": "Plain correlation",
}
STATUS = Column("status", "Status", "word")
_MARKS = {
    "opposite_sign": "Its plain correlation has the other sign. ",
    "on_values_only": "It passes on its values, but not on its ranks. ",
}


def gene_cells(answer: AnswerData, cohorts: pd.DataFrame) -> dict[str, Cells]:
    """With a row for each gene of the annotation. `cohorts` are those to give numbers of."""
    everything, effect = answer.annotation.index, answer.effect
    genes = answer.genes.reindex(everything)
    weights = answer.cohorts.set_index("cohort")  # a weight counts a patient's samples as one
    sizes = weights["weight"].pow(2).where(weights["weight"] > 0, weights["samples"])
    precisions = (sizes - 3).clip(lower=1)
    cells = {
        "status": Cells.of_text(genes["status"]),
        "band": Cells.of_text(genes["band"]),
        "z": Cells.fixed(genes["combined_z"], 1),
        "q": Cells.chances(genes["combined_q_value"]),
        "correlation_q": Cells.chances(genes["correlation_q_value"]),
        "note": Cells.of_text(_notes(genes)),
    }
    if genes["combined_probability"].notna().any():
        cells["probability"] = Cells.fixed(genes["combined_probability"], 2, "")
    if effect:
        cells["effect"] = _effects(genes, effect)
        cells["correlation"] = Cells.fixed(genes["correlation"], 2)
    else:
        known = answer.evidence.dropna(subset="correlation")
        precision = known["cohort"].map(precisions).groupby(known["gene"]).sum()
        cells["correlation"] = _correlations(genes["correlation"], precision.reindex(everything))
        if len(cohorts) > 1:
            cells["correlation_i2"] = Cells.shares(
                _i_squared(known, precisions).reindex(everything)
            )
    # Only some answers have these.
    for key, column, written in (
        ("effect_p", f"{effect}_p_value", Cells.chances),
        ("effect_i2", f"{effect}_i2", Cells.shares),
        (
            "on_values",
            "z_on_values",
            lambda z: Cells.fixed(z.where(genes["on_values_only"].eq(True)), 1),
        ),
        ("unadjusted_z", "unadjusted_z", lambda z: Cells.fixed(z, 1)),
        ("unadjusted_r", "unadjusted_correlation", lambda r: Cells.fixed(r, 2)),
        ("unadjusted_q", "unadjusted_correlation_q_value", Cells.chances),
        ("adjustment", "adjustment", Cells.of_text),
    ):
        if column in genes and genes[column].notna().any():
            cells[key] = written(genes[column])
    rows_of = answer.evidence.groupby("cohort").indices
    for at, name in enumerate(cohorts["cohort"]):
        own = answer.evidence.iloc[rows_of.get(name, [])].set_index("gene").reindex(everything)
        cells[f"z{at}"] = Cells.fixed(own["z"], 1)
        cells[f"adjusted{at}"] = Cells.fixed(own["adjusted_correlation"], 2)
        cells[f"effect{at}"] = (
            _effects(own, effect) if effect else _correlations(own["correlation"], precisions[name])
        )
    if answer.differences is not None:
        differences = answer.differences.reindex(everything)
        for at, level in enumerate(answer.subgroups):
            cells[f"level{at}"] = Cells.fixed(differences[f"adjusted_correlation_{level}"], 2)
        cells["difference_z"] = Cells.fixed(differences["z"], 1)
        cells["difference_q"] = Cells.chances(differences["q_value"])
    return cells


def gene_lists(
    answer: AnswerData, cells: dict[str, Cells], cohorts: pd.DataFrame
) -> dict[str, RowList]:
    """By the key of its paragraph. `pasted` has no rows until the search box gives it some."""
    layers, effect = answer.layers, EFFECTS[answer.effect]
    labels = list(enumerate(cohorts["label"])) if 1 < len(cohorts) <= MOST_COLUMNS else []
    effects = [
        Column("effect", effect, "interval"),
        Column("effect_p", "Its p-value", "chance"),
        Column("effect_i2", "Its I²"),
    ]
    correlation = Column("correlation", "Plain correlation" + ", pooled" * layers.can_confirm)
    plain = [*effects, correlation, Column("correlation_q", "q-value, plain", "chance")]
    z = Column("z", "z beyond the patterns")
    beyond = [z, Column("q", "q-value beyond them", "chance")]
    unadjusted = Column("unadjusted_z", "z before the adjustment")
    adjustment, note = Column("adjustment", "Adjustment", "word"), Column("note", "Note", "text")
    found = [*beyond, *(Column(f"z{at}", f"z in {label}") for at, label in labels), *effects]
    found += [correlation, Column("probability", "Probability"), unadjusted, adjustment, note]
    on_values = Column("on_values", "z of the correlation of values")
    in_each = [Column(f"effect{at}", f"{effect} in {label}") for at, label in labels]
    subgroups = [
        *(
            Column(f"level{at}", f"Adjusted correlation in {level}")
            for at, level in enumerate(answer.subgroups)
        ),
        Column("difference_z", "z of the difference"),
        Column("difference_q", "q-value of the difference", "chance"),
    ]

    def listed(key: str, genes: Sequence[str], columns: list[Column], sign: str) -> RowList:
        rows = answer.annotation.index.get_indexer(genes).tolist()
        shown = [
            column
            for column in columns
            if column.key in cells
            and (column != note or not rows or any(cells["note"].parts(row)[0] for row in rows))
        ]
        has = answer.genes["band"].ne("").any(), answer.annotation["title"].ne("").any()
        about = [column for column, is_known in zip(ABOUT, has, strict=True) if is_known]
        file = f"{answer.target}_{key}"
        return RowList(file, row_noun(answer), [GENE, *shown, *about], rows, sign)

    specified = {
        "partners": (layers.partners, found, "z"),
        "neighbours": (layers.neighbours, found, "z"),
        "broad": (layers.broad, [*plain, *in_each, z, note], "correlation"),
        "unconfirmed": (layers.unconfirmed, [*found, STATUS], "z"),
        "on_values_only": (layers.on_values_only, [on_values, *beyond, *plain], "on_values"),
        "pasted": (
            [],
            [STATUS, *plain, *beyond, unadjusted, adjustment, *subgroups, note],
            "correlation",
        ),
    }
    if answer.adjusted_for:
        before = [
            Column("unadjusted_r", "Correlation before the adjustment"),
            Column("unadjusted_q", "q-value before it", "chance"),
        ]
        specified["removed"] = layers.removed, [unadjusted, *beyond, STATUS], "unadjusted_z"
        specified["broad_removed"] = layers.broad_removed, [*before, *plain], "unadjusted_r"
    if answer.differences is not None:
        differing = layers.differing or list(answer.differences.index[:NEAREST])
        specified["subgroups"] = differing, subgroups, ""
    return {key: listed(key, *parts) for key, parts in specified.items()}


def set_list(answer: AnswerData) -> Block:
    """Every gene set that is a finding. Those that stand for a theme come first."""
    sets = answer.gene_sets.query("theme != '' or carried_by != ''")
    sets = sets.iloc[np.argsort(sets["theme"] != sets["set"], kind="stable")]

    def symbols(column: str) -> Cells:
        lists = (filter(None, genes.split(",")) for genes in sets[column])
        return Cells.of_text(", ".join(names.get(g) or g for g in genes) for genes in lists)

    names = answer.annotation["symbol"].to_dict()
    columns = {
        Column("set", "Set", "name", "Id"): Cells.names(sets["name"], sets["set"]),
        Column("z", "z beyond the patterns"): Cells.fixed(sets["z"], 1),
        Column("q", "q-value", "chance"): Cells.chances(sets["q_value"]),
        Column("genes", "Genes"): Cells.fixed(sets["genes"], 0, ""),
        Column("leading", "Leading genes", "text"): symbols("leading_genes"),
        Column("theme", "Theme", "text"): Cells.of_text(
            sets["theme"].map(sets.set_index("set")["name"])
        ),
        Column("carriers", "Carried by", "word"): symbols("carried_by"),
    }
    return single_list(f"{answer.target}_gene_sets", "set", columns, sign="z", copied="names")


def _notes(genes: pd.DataFrame) -> pd.Series:
    notes = pd.Series("", genes.index, object)
    for column, text in _MARKS.items():
        if column in genes:
            notes[genes[column].eq(True)] += text
    return notes


def _effects(table: pd.DataFrame, effect: str) -> Cells:
    return Cells.joined(*(Cells.estimates(table[effect + end]) for end in ("", "_low", "_high")))


def _i_squared(evidence: pd.DataFrame, precisions: pd.Series) -> pd.Series:
    """Of each gene's plain correlations."""
    z, weights = (
        np.arctanh(evidence["correlation"].clip(-0.999999, 0.999999)),
        evidence["cohort"].map(precisions),
    )
    terms = pd.DataFrame({"n": 1, "w": weights, "wz": weights * z, "wzz": weights * z**2})
    sums = terms.groupby(evidence["gene"]).sum()
    cochran, df = sums["wzz"] - sums["wz"] ** 2 / sums["w"], sums["n"] - 1
    return (1 - df / np.maximum(cochran, df.clip(lower=1))).where(df > 0)


def _correlations(r: pd.Series, precision: pd.Series | float) -> Cells:
    """With the interval of Fisher's z."""
    centre, reach = np.arctanh(r.clip(-0.999999, 0.999999)), CRITICAL_VALUE * precision**-0.5
    return Cells.joined(*(Cells.fixed(np.tanh(centre + side * reach), 2) for side in (0, -1, 1)))
