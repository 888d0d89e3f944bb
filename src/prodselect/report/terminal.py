"""The text that a run prints when it ends."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from prodselect.answer.data import AnswerData
from prodselect.comparison.comparison import Comparison
from prodselect.comparison.judgement import judge
from prodselect.config.settings import Settings
from prodselect.core.wording import count_of, listing, number, short_label
from prodselect.methods.registry import methods_of
from prodselect.report.answer_text import cautions, cohorts_sentence, headline, paragraphs
from prodselect.report.comparison_text import describe_comparison, why_skipped

WIDTH = 100
TABLES_UP_TO = 5  # targets; beyond that each gets only its headline


def answer_summary(answer: AnswerData) -> str:
    layers = (
        " ".join([f"{layer.heading}:", layer.text, *layer.names]) for layer in paragraphs(answer)
    )
    notes = (f"Note: {caution}" for caution in cautions(answer))
    return "\n".join(_wrapped([headline(answer), cohorts_sentence(answer), *layers, *notes]))


def summary_text(
    answers: Sequence[AnswerData], comparisons: Mapping[str, Comparison], settings: Settings
) -> str:
    lines: list[str] = []
    if len(answers) > TABLES_UP_TO:
        lines += _wrapped(map(headline, answers))
        lines += _wrapped(
            account.repeats.warning(account.label)
            for account in answers[0].accounts
            if account.repeats
        )
    else:
        for answer in answers:
            lines += ["", answer_summary(answer)]
            if result := comparisons.get(answer.target):
                lines += ["", *_comparison_lines(result, settings)]
    lines += ["", *_wrapped([why_skipped(answers, comparisons, settings)])]
    if settings.is_example:
        lines.append(
            "These are the bundled tumours as their authors normalized them: not frozen RMA, not "
            "the paper's."
        )
    out = Path(settings.outdir)
    tables = listing([f"{out / answer.target}/" for answer in answers], 3)
    return "\n".join([*lines, f"Report: {out / 'report.html'}", f"Tables: {tables}", ""])


def network_text(sentences: Sequence[str], page: Path, edges: Path) -> str:
    return "\n".join(["", *_wrapped(sentences), f"Page: {page}", f"Edges: {edges}", ""])


def _comparison_lines(result: Comparison, settings: Settings) -> Iterator[str]:
    methods = methods_of(settings.selection)
    said = describe_comparison(result, judge(result), methods, settings.resampling)
    size = f"{count_of(result.n_samples, 'sample')} and {result.n_genes - 1:,} candidates"
    source = f"the first cohort's {size}" if result.obstacles else size
    yield from _wrapped([f"The paper's comparison: each method's genes, from {source}."])
    yield from _table(result)
    yield (
        "CMSE is the prediction error on the samples that chose the genes. Nested CMSE is the fair "
        "one."
    )
    yield from _wrapped([said.prediction_verdict[0], *said.design_cautions])


def _table(result: Comparison) -> Iterator[str]:
    rows = [("method", "genes", "CMSE", "nested CMSE", "replicate", ["first genes"])]
    for m in result.methods:
        # Of the genes that some other cohort measures, those that hold in one.
        tests = [test for test in result.replication if test.method == m.name and test.measured]
        measured, held = {t.gene for t in tests}, {t.gene for t in tests if t.replicates}
        share = f"{len(held)} of {len(measured)}" if measured else "-"
        rows.append(
            (m.name, str(len(m.genes)), number(m.cmse), number(m.nested_cmse), share, m.genes)
        )
    if result.all_genes:
        error = number(result.all_genes.nested_cmse)
        rows.append(("all_genes", str(result.n_genes - 1), error, error, "", []))
    mean = number(result.mean_only_cmse)
    rows.append(("mean_only", "0", mean, mean, "", []))
    width = max(len(row[0]) for row in rows)
    for name, size, cmse, nested, share, genes in rows:
        start = f"  {name:<{width}} {size:>6} {cmse:>8} {nested:>12}  "
        start += f"{share:>9}  " if result.obstacles else ""
        yield (start + _first_genes(genes, WIDTH - len(start))).rstrip()


def _first_genes(genes: Sequence[str], room: int) -> str:
    names = [short_label(gene) for gene in genes[:5]]
    while True:
        text = ", ".join(names + ["..."] * (len(names) < len(genes)))
        if len(text) <= room or not names:
            return text
        names.pop()


def _wrapped(texts: Iterable[str]) -> Iterator[str]:
    for text in texts:
        plain = short_label(text, len(text))
        yield from textwrap.wrap(plain, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
