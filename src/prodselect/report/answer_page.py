"""An answer as the plain data that the page's templates and scripts show."""

from collections.abc import Sequence
from typing import Any

from prodselect.answer.data import AnswerData
from prodselect.report.answer_lists import gene_cells, gene_lists, set_list
from prodselect.report.answer_search import effect_sentence, search_facts
from prodselect.report.answer_text import (
    headline,
    paragraphs,
    rate_sentence,
    remarks,
    sampler_remarks,
    scanned_cohorts,
)
from prodselect.report.page_genes import gene_block
from prodselect.report.page_lists import Block
from prodselect.report.reading_text import reading_line, warnings_of

MOST_CELLS = 600_000  # genes times cohorts times targets on a page; each takes about four bytes


def genes_of(answers: Sequence[AnswerData]) -> Block:
    """The answers of one run have the same genes."""
    annotation = answers[0].annotation
    columns = annotation["symbol"], annotation["title"]
    species = tuple(account.row_kind for account in answers[0].accounts)
    return gene_block(tuple(annotation.index), *(tuple(each) for each in columns), species)


def answer_context(answer: AnswerData, genes: Block, targets: int) -> dict[str, Any]:
    """`targets` is the number that share the page."""
    scanned = scanned_cohorts(answer)
    by_size = scanned.sort_values("samples", ascending=False, kind="stable")
    fits = by_size["genes"].cumsum().shift(fill_value=0) < MOST_CELLS / targets
    cohorts = by_size[fits].sort_index()
    cells = gene_cells(answer, cohorts)
    facts = search_facts(answer, cohorts, len(scanned) - len(cohorts))

    def with_probabilities(names: Sequence[str]) -> list[dict[str, Any]]:
        columns = ["current_symbol", "combined_probability"]
        table = answer.genes.loc[names, columns].sort_values(columns[1], ascending=False)
        return table.reset_index().to_dict("records")

    in_sets = answer.genes.groupby("combined_credible_set").groups.values()
    return {
        "answer": answer,
        "headline": headline(answer),
        "readings": list(map(reading_line, answer.accounts)),
        "rate_sentence": rate_sentence(answer),
        "effect_sentence": effect_sentence(answer),
        "paragraphs": paragraphs(answer),
        "warnings": warnings_of(answer),
        "remarks": [*remarks(answer), *sampler_remarks(answer)],
        "cohorts": answer.cohorts.to_dict("records"),
        "genes": Block(cells, gene_lists(answer, cells, cohorts), facts, genes),
        "sets": set_list(answer),
        "needed": with_probabilities(answer.layers.needed),
        "credible_sets": list(map(with_probabilities, in_sets)),
    }
