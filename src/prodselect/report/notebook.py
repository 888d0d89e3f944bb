"""Answers and links as a notebook shows them: a little HTML, without script or style sheet."""

from collections.abc import Iterable, Sequence
from html import escape

from prodselect.answer.data import AnswerData
from prodselect.core.wording import count_of, short_label
from prodselect.link.data import LinkData
from prodselect.report.answer_text import headline, paragraphs, rate_sentence, remarks
from prodselect.report.link_text import link_grid, link_opening, verdict
from prodselect.report.reading_text import Opening, more_warnings

MOST_TARGETS = 30
_LEFT = "text-align:left;vertical-align:top;padding:0.2em 0.6em"


def answer_html(answer: AnswerData) -> str:
    layers = [(layer.heading, " ".join([layer.text, *layer.names])) for layer in paragraphs(answer)]
    notes = _element("p", " ".join([rate_sentence(answer), *remarks(answer)]), "font-size:smaller")
    return _shown(Opening.of_answers([answer]), headline(answer), _table((), layers) + notes)


def link_html(link: LinkData) -> str:
    grid = link_grid(link)
    header = [name.replace("-", " ") for name in grid.header]
    return _shown(link_opening(link), verdict(link), _table(header, grid.body))


def answers_html(answers: Sequence[AnswerData]) -> str:
    opening, shown = Opening.of_answers(answers), answers[:MOST_TARGETS]
    rows = [(a.target, headline(a) + more_warnings(a, opening.warnings)) for a in shown]
    rest = f" These are the first {MOST_TARGETS}." * (len(answers) > MOST_TARGETS)
    return _shown(
        opening, f"Answers for {count_of(len(answers), 'target')}.{rest}", _table((), rows)
    )


def _shown(opening: Opening, lead: str, body: str) -> str:
    readings = (_element("div", line, "font-size:smaller") for line in opening.readings)
    caution = "border-left:4px solid #d55e00;padding-left:0.6em"
    warnings = (_element("p", f"Warning: {text}", caution) for text in opening.warnings)
    parts = "".join([*readings, *warnings, _element("p", lead, "font-weight:600"), body])
    # The classes keep a notebook from reading a user's two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="max-width:60em">{parts}</div>'


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_element("th", name, _LEFT) for name in header)] * bool(header)
    for first, *cells in rows:
        lines.append(
            _element("th", first, _LEFT) + "".join(_element("td", c, _LEFT) for c in cells)
        )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _element(tag: str, text: str, style: str) -> str:
    return f'<{tag} style="{style}">{escape(short_label(text, len(text)))}</{tag}>'
