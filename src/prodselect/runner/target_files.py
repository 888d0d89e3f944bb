"""What a target's answer and comparison leave on disk, from its own job or from a batch."""

from collections.abc import Sequence
from pathlib import Path

from prodselect.answer.data import AnswerData
from prodselect.answer.tables import answer_tables
from prodselect.comparison.comparison import Comparison
from prodselect.comparison.tables import comparison_tables
from prodselect.storage.json_files import write_json
from prodselect.storage.notes import Notes
from prodselect.storage.table import write_tables


def write_answer(
    answer: AnswerData, of_inputs: Notes, tables: Sequence[Path], whole: Path, notes: Path
) -> None:
    write_tables(answer_tables(), answer, tables)
    write_json(whole, answer)
    Notes.joined([of_inputs, Notes(answer.decisions)]).save(notes.parent)


def write_comparison(comparison: Comparison, tables: Sequence[Path], whole: Path) -> None:
    write_tables(comparison_tables(), comparison, tables)
    write_json(whole, comparison)
