"""An answer as tables. docs/results.md explains each column."""

from typing import TYPE_CHECKING

from prodselect.storage.table import Table, with_registered

if TYPE_CHECKING:
    from prodselect.answer.across_targets import AcrossTargets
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
ACROSS = "across_targets"  # the folder of the tables that compare a run's targets
ACROSS_TABLES: list["Table[AcrossTargets]"] = [
    Table("combined_z", "gene", lambda across: across.z),
    Table("overlap", "target_a target_b partners_a", lambda across: across.overlap),
]


def answer_tables() -> list["Table[AnswerData]"]:
    return with_registered(TABLES, "prodselect.answer_tables")
