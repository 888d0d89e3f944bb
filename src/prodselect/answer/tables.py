"""An answer as tables. docs/results.md explains each column."""

from typing import TYPE_CHECKING

from prodselect.storage.table import Table, with_registered

if TYPE_CHECKING:
    from prodselect.answer.data import AnswerData

TABLES: list["Table[AnswerData]"] = [
    Table("associations", "gene current_symbol band", lambda answer: answer.genes),
    Table("evidence", "gene cohort samples", lambda answer: answer.evidence),
    Table("gene_sets", "set name genes", lambda answer: answer.gene_sets),
    Table("cohorts", "cohort samples genes", lambda answer: answer.cohorts),
    Table(
        "differences",
        "gene",
        lambda answer: answer.differences,
        when=lambda settings: bool(settings.compare_by),
    ),
]


def answer_tables() -> list["Table[AnswerData]"]:
    return with_registered(TABLES, "prodselect.answer_tables")
