"""An answer as the plain data that the page's templates show."""

from collections.abc import Sequence
from typing import Any

from prodselect.answer.answer import Answer
from prodselect.report.answer_text import cautions, verdict

MOST_ROWS = 200


def answer_context(answer: Answer) -> dict[str, Any]:
    genes = answer.genes
    return {
        "answer": answer,
        "verdict": verdict(answer),
        "cautions": list(cautions(answer)),
        "leading": _rows(answer, answer.leading),
        "credible_sets": [
            _rows(answer, list(members.sort_values("probability", ascending=False).index))
            for _, members in genes.groupby("credible_set")
        ],
    }


def _rows(answer: Answer, genes: Sequence[str]) -> list[dict[str, Any]]:
    shown, names = list(genes[:MOST_ROWS]), [own.name for own in answer.accounts]
    evidence = answer.evidence[answer.evidence["gene"].isin(shown)]
    z = {(row.gene, row.cohort): row.z for row in evidence.itertuples()}
    rows = answer.genes.loc[shown].join(answer.annotation).reset_index().to_dict("records")
    return [row | {"each": [z.get((row["gene"], n), float("nan")) for n in names]} for row in rows]
