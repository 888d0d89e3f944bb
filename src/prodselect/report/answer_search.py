"""What the search box says of a gene. search.js fills in each {key} from that gene's cells."""

from typing import Any

import pandas as pd

from prodselect.answer.data import AnswerData
from prodselect.answer.layers import Status
from prodselect.report.answer_lists import EFFECTS
from prodselect.report.page_lists import Column, as_json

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
    Status.BROAD: "{gene} is in the broad layer: it correlates with {target}, and ranks {rank} in "
    "that layer. It is no partner or neighbour, because too little of that is left once the "
    "patterns that many genes share are allowed for.",
    Status.UNTESTED: "{gene} could not be tested against {target}. It never varies, or it has one "
    "value in too many samples, or there are too few samples.",
    Status.NONE: "{gene} is no finding: neither its plain correlation with {target} nor its test "
    "beyond the shared patterns passes the false discovery rate.",
    "": "{gene} is no candidate for {target}: it is the target, a part of it or adjusted for, or "
    "no cohort that has the target measures it.",
}


def search_facts(answer: AnswerData, cohorts: pd.DataFrame, omitted: int) -> dict[str, Any]:
    """A clause is left out for a gene that lacks its number."""
    effect, field = EFFECTS[answer.effect], answer.compared_by
    levels = [
        f"{{level{at}}} where {{field}} is {{name{at}}} ({samples:,} samples)"
        for at, samples in enumerate(answer.subgroups.values())
    ]
    tests = {
        effect: ["{effect}", "p-value {effect_p}", "I² {effect_i2}"],
        "Plain correlation": ["{correlation}", "q-value {correlation_q}", "I² {correlation_i2}"],
        "Beyond the shared patterns": ["z {z}", "q-value {q}"],
        "Plain, before the adjustment": ["{unadjusted_r}", "q-value {unadjusted_q}"],
        "Beyond the patterns, before it": ["z {unadjusted_z}"],
        "The finding, after it": ["{adjustment}"],
        "Probability that it is needed": ["{probability}"],
        "Adjusted correlation in subgroups": levels,
        "Difference between subgroups": ["z {difference_z}", "q-value {difference_q}"],
    }
    columns = [
        Column("cohort", "Cohort", "name"),
        Column("samples", "Samples"),
        Column("effect", effect, "interval"),
        Column("adjusted", "Adjusted correlation"),
        Column("z", "z beyond the patterns"),
    ]
    return {
        "words": {
            "target": answer.label,
            "support": " in two or more cohorts" * answer.layers.can_confirm,
            "field": field,
            **{f"name{at}": level for at, level in enumerate(answer.subgroups)},
        },
        "file": answer.target,
        "why": _WHY,
        "tests": list(tests.items()),
        "cohorts": [[row.label, int(row.samples)] for row in cohorts.itertuples()],
        "cohortColumns": as_json(columns),
        "footnote": " ".join(
            [
                effect_sentence(answer),
                "Unlike a link's, these correlations are of the normal scores of ranks, unless "
                "mixed_model.ranks is off. Pooled values assume one common effect.",
                "A dash in a cohort's row means that it could not test the gene.",
                f"The {omitted:,} smallest cohorts are only in evidence.tsv." * bool(omitted),
            ]
        ).strip(),
    }


def effect_sentence(answer: AnswerData) -> str:
    """What the effect beside a gene is for."""
    return {
        "hazard_ratio": "A hazard ratio is per standard deviation (SD) of the gene's log2 values "
        "within its cohort.",
        "log2_difference": f"A positive log2 difference means that the gene {answer.meaning}.",
        "log2_per_unit": f"The log2 change is that of the gene, per unit of {answer.label}.",
        "": "",
    }[answer.effect]
