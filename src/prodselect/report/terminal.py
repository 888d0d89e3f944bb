"""The text that a run prints when it ends."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from prodselect.analysis.results import TargetResult
from prodselect.config.settings import Settings
from prodselect.methods.registry import methods_of
from prodselect.report import answer_text, findings
from prodselect.wording import count_of, listing, number, short_label

WIDTH = 100
TABLES_UP_TO = 5  # targets; beyond that each gets only its headline


def summary_text(results: Sequence[TargetResult], settings: Settings) -> str:
    lines = []
    for result in results:
        if len(results) <= TABLES_UP_TO:
            lines += ["", *_target_lines(result, settings)]
        else:
            lines += _wrapped(answer_text.verdict(result)[0])
    lines.append("")
    if len(results) > TABLES_UP_TO and (repeats := results[0].repeats):
        lines += _wrapped(f"Some samples seem to come from the same patient. {repeats.remedy}")
    for caution in findings.run_cautions(results[0], settings.resampling):
        lines += _wrapped(caution)
    if settings.is_example:
        lines.append(
            "These are the bundled tumours as their authors normalized them: not frozen RMA, not "
            "the paper's."
        )
    out, names = Path(settings.outdir), [result.target for result in results]
    tables = listing([f"{out / name}/" for name in names], 3)
    return "\n".join([*lines, f"Report: {out / 'report.html'}", f"Tables: {tables}", ""])


def network_text(sentences: Sequence[str], page: Path, edges: Path) -> str:
    lines = (line for sentence in sentences for line in _wrapped(sentence))
    return "\n".join(["", *lines, f"Page: {page}", f"Edges: {edges}", ""])


def _target_lines(result: TargetResult, settings: Settings) -> Iterator[str]:
    headline, *support = answer_text.verdict(result)
    for paragraph in headline, " ".join(support), *answer_text.cautions(result):
        yield from _wrapped(paragraph)
    yield ""
    yield from _wrapped(
        f"Each method's genes for {result.label}, from {count_of(result.n_samples, 'sample')} and "
        f"{result.n_genes:,} genes{', without the other cohorts' if result.cohorts else ''}:"
    )
    yield from _table(result)
    if result.answer and result.answer.count > len(result.answer.probable):
        yield "The mixed model's row has only the genes that are still needed given all the others."
    yield (
        "CMSE is the prediction error on the samples that chose the genes. Nested CMSE is the fair "
        "one."
    )
    has_gain = not result.all_genes and findings.best_predictor(result)
    yield from _wrapped(" ".join(findings.prediction_verdict(result)[: 2 if has_gain else 1]))
    if not result.answer:
        for sentence in findings.empty_selections(result, methods_of(settings.selection)):
            yield from _wrapped(sentence)


def _table(result: TargetResult) -> Iterator[str]:
    rows = [("method", "genes", "CMSE", "nested CMSE", "replicate", ["first genes"])]
    for m in result.methods:
        held = answer_text.replication_summary(result, m.name)
        rows.append(
            (m.name, str(len(m.genes)), number(m.cmse), number(m.nested_cmse), held, m.genes)
        )
    if result.all_genes:
        error = number(result.all_genes.nested_cmse)
        rows.append(("all_genes", str(result.n_genes - 1), error, error, "", []))
    mean = number(result.mean_only_cmse)
    rows.append(("mean_only", "0", mean, mean, "", []))
    width = max(len(row[0]) for row in rows)
    for name, size, cmse, nested, held, genes in rows:
        start = f"  {name:<{width}} {size:>6} {cmse:>8} {nested:>12}  "
        start += f"{held:>9}  " if result.cohorts else ""
        yield (start + _first_genes(genes, WIDTH - len(start))).rstrip()


def _first_genes(genes: Sequence[str], room: int) -> str:
    names = [short_label(gene) for gene in genes[:5]]
    while True:
        text = ", ".join(names + ["..."] * (len(names) < len(genes)))
        if len(text) <= room or not names:
            return text
        names.pop()


def _wrapped(text: str) -> list[str]:
    plain = short_label(text, len(text))
    return textwrap.wrap(plain, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
