"""The text that a run prints when it ends."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from prodselect.answer.across_targets import AcrossTargets
from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.comparison.judgement import judge
from prodselect.config.settings import Settings
from prodselect.core.wording import count_of, listing, number, short_label
from prodselect.link.data import PEARSON, LinkData, Scale
from prodselect.link.tables import LINKS
from prodselect.methods.registry import methods_of
from prodselect.report.answer_text import (
    headline,
    paragraphs,
    pooled_events,
    rate_sentence,
    remarks,
    sampler_remarks,
)
from prodselect.report.comparison_text import (
    ORDER_IS_ROUGH,
    WHY_BLANK,
    describe_comparison,
    why_skipped,
)
from prodselect.report.link_text import link_grid, link_opening, link_title, link_warnings, verdict
from prodselect.report.paper_tables import (
    Grid,
    equal_length_table,
    equal_length_table9,
    table8,
    table9,
)
from prodselect.report.reading_text import Opening, more_warnings
from prodselect.report.terminal_tables import grid_lines

WIDTH = 100
TABLES_UP_TO = 5  # targets; beyond that each gets only its headline
MOST_PAIRS = 5  # of targets
MOST_ROWS = 40  # of a table, shared among the targets


def answer_summary(answer: AnswerData) -> str:
    layers = (
        " ".join([f"{layer.heading}:", layer.text, *layer.names]) for layer in paragraphs(answer)
    )
    opening = Opening.of_answers([answer])
    found = [f"{headline(answer)} {rate_sentence(answer)}", *layers]
    notes = (f"Note: {remark}" for remark in remarks(answer))
    return "\n".join([*wrapped(opening.lines), "", *wrapped([*found, *notes])])


def sampler_notes(answer: AnswerData) -> Iterator[str]:
    return wrapped(f"Note: {remark}" for remark in sampler_remarks(answer))


def answers_summary(answers: Sequence[AnswerData], across: AcrossTargets | None = None) -> str:
    opening = Opening.of_answers(answers)
    headlines = [headline(a) + more_warnings(a, opening.warnings) for a in answers]
    headlines += [overlap_text(across)] if across and answers[1:] else []
    return "\n".join([*wrapped(opening.lines), "", *wrapped(headlines)])


def overlap_text(across: AcrossTargets) -> str:
    overlap = across.overlap.astype({"shared": int})  # one target has no pair to give it a type
    pairs, label = overlap.query("shared > 0").nlargest(MOST_PAIRS, "shared"), across.labels
    shown = [
        f"{label[p.target_a]} and {label[p.target_b]} ({p.shared:,})" for p in pairs.itertuples()
    ]
    if not shown:
        return "No two targets share a partner."
    return f"The targets that share the most partners: {'; '.join(shown)}."


def link_summary(link: LinkData) -> str:
    opening, table = wrapped(link_opening(link).lines), grid_lines(link_grid(link), WIDTH)
    is_mixed = link.measure != PEARSON and not link.untested_because
    scale = ["Beyond the patterns, the estimate is a correlation."] * is_mixed
    return "\n".join([*opening, "", *_verdict(link), "", *table, *scale])


def _verdict(link: LinkData) -> Iterator[str]:
    notes = pooled_events(link.accounts) if link.y.scale is Scale.SURVIVAL else []
    return wrapped([verdict(link), *(f"Note: {note}" for note in notes)])


def summary_text(
    answers: Sequence[AnswerData],
    comparisons: Mapping[str, Comparison],
    settings: Settings,
    across: AcrossTargets | None = None,
    links: Sequence[LinkData] = (),
) -> str:
    lines: list[str] = []
    if len(answers) > TABLES_UP_TO:
        lines.append(answers_summary(answers))
    else:
        for answer in answers:
            if result := comparisons.get(answer.target):
                lines += _heading(f"The paper's tables for {result.label}")
                lines += _comparison_lines(result, settings, MOST_ROWS // len(comparisons))
        for answer in answers:
            lines += [*_heading(f"The answer for {answer.label}"), answer_summary(answer)]
            lines += sampler_notes(answer)
    lines += ["", *wrapped([overlap_text(across)])] if across else []
    said = Opening.of_answers(answers).warnings if links else []
    for link in links:
        texts = [f"Warning: {text}" for text in link_warnings(link) if text not in said]
        lines += [*_heading(f"The link of {link_title(link)}"), *wrapped(texts), *_verdict(link)]
    lines += ["", *wrapped([why_skipped(answers, comparisons, settings)])]
    if settings.is_example:
        lines.append(
            "These are the bundled tumours as their authors normalized them: not frozen RMA, not "
            "the paper's."
        )
    out = Path(settings.outdir)
    folders = [*(answer.target for answer in answers), *[LINKS] * bool(links)]
    tables = listing([f"{out / name}/" for name in folders], 3)
    lines += [f"Report: {out / 'report.html'}", f"Tables: {tables}", ""]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines))


def network_text(sentences: Sequence[str], page: Path, edges: Path) -> str:
    return "\n".join(["", *wrapped(sentences), f"Page: {page}", f"Edges: {edges}", ""])


def _heading(text: str) -> list[str]:
    line = short_label(text, WIDTH)
    return ["", line, "=" * len(line)]


def _comparison_lines(result: Comparison, settings: Settings, most: int) -> Iterator[str]:
    methods, length = methods_of(settings.selection), settings.selection.equal_length
    said = describe_comparison(result, judge(result), methods, settings.resampling)
    size = f"{count_of(result.n_samples, 'sample')} and {result.n_genes - 1:,} candidates"
    source = f"the first cohort's {size}" if result.obstacles else size
    screen = f", screened to {result.n_screened:,}" if result.at_equal_length else ""
    yield from wrapped([f"Table 8: each method's genes, from {source}{screen}."])
    yield from _table(table8(result, most))
    errors = (
        "CMSE is the prediction error on the samples that chose the genes, and rewards long lists. "
        f"Nested CMSE is the fair one. The mean alone has {number(result.mean_only_cmse)}."
    )
    if result.obstacles:
        errors += (
            " Replicate counts the genes that hold in another cohort, of those measured there."
        )
    yield from wrapped([f"{errors} {said.prediction_verdict[0]}"])
    yield from wrapped([*said.design_cautions, *said.list_cautions, " ".join(said.chance)])
    if grid := equal_length_table(result, most):
        title = f"At equal length: the first {count_of(length, 'gene')} to enter each path."
        yield from ["", *wrapped([f"{title} {said.short_paths}"]), *_table(grid)]
        yield from wrapped([ORDER_IS_ROUGH])
    title = "Table 9: how the genes that only PROD has correlate with those only the Lasso has."
    if grid := table9({"PROD": result.gene_correlations}):
        yield from ["", *wrapped([title])]
    elif said.no_comparison:
        grid = equal_length_table9(result)
        instead = (
            f"This is the table at equal length. {WHY_BLANK}"
            if grid
            else said.no_equal_length_pairs
        )
        yield from ["", *wrapped([f"{title} {said.no_comparison} {instead}"])]
    if grid:
        shown = Grid(grid.header[:13], [row[:13] for row in grid.body[:most]])
        yield from _table(shown)
        yield from ["The whole of it is among the tables."] * (shown != grid)


def _table(grid: Grid) -> list[str]:
    return ["", *grid_lines(grid, WIDTH), ""]


def wrapped(texts: Iterable[str], indent: str = "") -> Iterator[str]:
    for text in texts:
        plain = short_label(text, len(text))
        yield from textwrap.wrap(
            plain,
            WIDTH,
            initial_indent=indent,
            subsequent_indent=f"{indent}  ",
            break_on_hyphens=False,
        )
