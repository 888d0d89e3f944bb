"""The text that a run prints when it ends."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from prodselect.analysis.results import TargetResult
from prodselect.config.settings import Settings
from prodselect.methods.registry import methods_of
from prodselect.report import findings
from prodselect.wording import count_of, number, short_label

WIDTH = 100
TABLES_UP_TO = 5  # targets; beyond that each gets its two headlines


def summary_text(results: Sequence[TargetResult], settings: Settings) -> str:
    lines = []
    for result in results:
        if len(results) <= TABLES_UP_TO:
            lines += ["", *_target_lines(result, settings)]
        else:
            genes, prediction = findings.gene_verdict(result), findings.prediction_verdict(result)
            lines += _wrapped(f"{genes[0]} {prediction[0]}")
    lines.append("")
    for caution in findings.run_cautions(results[0].n_samples, settings.resampling):
        lines += _wrapped(caution)
    if settings.is_example:
        lines.append(
            "These are the bundled, submitter-normalized values: not frozen RMA, and not the "
            "paper's arrays."
        )
    out = Path(settings.outdir)
    tables = out / (results[0].target if len(results) == 1 else "TARGET")
    return "\n".join([*lines, f"Report: {out / 'report.html'}", f"Tables: {tables}/", ""])


def _target_lines(result: TargetResult, settings: Settings) -> Iterator[str]:
    yield from _wrapped(
        f"{result.gene}: {count_of(result.n_samples, 'sample')}, {result.n_screened:,} of "
        f"{result.n_genes:,} genes kept by the screen"
    )
    mean = number(result.mean_only_cmse)
    rows = [
        ("method", "genes", "CMSE", "nested CMSE", ["first genes"]),
        *(
            (m.name, str(len(m.genes)), number(m.cmse), number(m.nested_cmse), m.genes)
            for m in result.methods
        ),
        ("mean_only", "0", mean, mean, []),
    ]
    width = max(len(row[0]) for row in rows)
    for name, size, cmse, nested, genes in rows:
        start = f"  {name:<{width}} {size:>6} {cmse:>8} {nested:>12}  "
        yield (start + _first_genes(genes, WIDTH - len(start))).rstrip()
    yield "CMSE flatters, as it scores genes on the samples that chose them; nested CMSE does not."
    prediction = findings.prediction_verdict(result)[: 2 if findings.best_predictor(result) else 1]
    yield from _wrapped(" ".join([findings.gene_verdict(result)[0], *prediction]))
    for sentence in findings.empty_selections(result, methods_of(settings.selection)):
        yield from _wrapped(sentence)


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
