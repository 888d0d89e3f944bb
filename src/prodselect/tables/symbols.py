"""Gene symbols that a spreadsheet turned into dates."""

import re
from collections.abc import Iterable

from prodselect.core.decisions import Decision
from prodselect.core.errors import listed

_SYMBOLS: dict[tuple[int, int], tuple[str, ...]] = {
    **{(3, n): (f"MARCH{n}",) for n in range(3, 12)},
    (3, 1): ("MARCH1", "MARC1"),
    (3, 2): ("MARCH2", "MARC2"),
    **{(9, n): (f"SEPT{n}",) for n in range(1, 15)},
    (9, 15): ("SEP15",),
    **{(10, n): (f"OCT{n}",) for n in range(1, 12)},
    **{(12, n): (f"DEC{n}",) for n in (1, 2)},
}
_BY_ENTREZ = {
    "55016": "MARCH1",
    "51257": "MARCH2",
    "115123": "MARCH3",
    "54708": "MARCH5",
    "10299": "MARCH6",
    "64844": "MARCH7",
    "220972": "MARCH8",
    "64757": "MARC1",
    "54996": "MARC2",
    "4735": "SEPT2",
    "5414": "SEPT4",
    "5413": "SEPT5",
    "23157": "SEPT6",
    "989": "SEPT7",
    "23176": "SEPT8",
    "10801": "SEPT9",
    "151011": "SEPT10",
    "55752": "SEPT11",
    "9403": "SEP15",
    "50514": "DEC1",
}
# A table that uses one of these names has no gene that was called MARC1 or MARC2.
_OTHER_NAMES = {"MARC1": {"MOSC1", "MTARC1"}, "MARC2": {"MOSC2", "MTARC2"}}
_MONTHS = {
    **dict.fromkeys(["mar", "march", "mars", "mär", "märz", "mrz", "mrt"], 3),
    **dict.fromkeys(["sep", "sept", "september"], 9),
    **dict.fromkeys(["oct", "october", "okt", "ott"], 10),
    **dict.fromkeys(["dec", "december", "dez", "déc", "dic"], 12),
}
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_WITH_MONTH_NAME = [
    re.compile(rf"(?P<n>\d\d?)[-./ ]+{_MONTH}\.?(?:[-/ ]\d{{2,4}})?", re.IGNORECASE),
    re.compile(rf"{_MONTH}\.?[-/ ](?P<n>\d\d?)", re.IGNORECASE),
]
_TIME = r"(?:[ T]0?0:00(?::00)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/](\d\d?)[-/](\d\d?){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{{4}}){_TIME}")
_MAY_BE_DATE = re.compile(r"\d+$|[^\W_]+[-./ ]")
_DAY_COUNT = re.compile(r"[34]\d{4}")


def repair_date_symbols(
    symbols: Iterable[str],
    entrez: Iterable[str] | None = None,
    *,
    name: str = "gene symbols",
    setting: str = "",
) -> tuple[list[str], list[Decision]]:
    """Turn dates such as 2-Sep back into symbols; a date that could be two genes becomes "".

    `entrez` holds each symbol's Entrez id, which decides such cases. A cell that lists several
    genes is left alone: a spreadsheet does not take it for a date.
    """
    repaired = list(symbols)
    ids = [""] * len(repaired) if entrez is None else list(entrez)
    present = {symbol.upper() for symbol in repaired}
    ruled_out = {symbol for symbol, others in _OTHER_NAMES.items() if others & present}
    suspects = [at for at, symbol in enumerate(repaired) if _MAY_BE_DATE.match(symbol)]
    full_dates = [readings for at in suspects if (readings := _full_dates(repaired[at]))]
    # Some locales read SEPT2 as September 2002, and store the first day of that month.
    by_year = all(any(day == 1 for _, _, day in readings) for readings in full_dates)
    by_day = not by_year or len({readings[0][0] for readings in full_dates}) == 1
    restored: dict[str, None] = {}
    doubtful: dict[str, None] = {}
    for at in suspects:
        date, gene_id = repaired[at], ids[at]
        candidates = _candidates(date, by_day, by_year)
        known = _BY_ENTREZ.get(gene_id)
        if known and date != gene_id and (candidates or _DAY_COUNT.fullmatch(date)):
            candidates = [known]
        else:
            candidates = [symbol for symbol in candidates if symbol not in ruled_out]
        if len(candidates) == 1:
            repaired[at] = candidates[0]
            restored[f"{date} as {candidates[0]}"] = None
        elif candidates:
            repaired[at] = ""
            doubtful[f"{date} ({' or '.join(candidates)})"] = None
    decisions = []
    if restored:
        reason = "a spreadsheet turned these symbols into dates"
        decisions.append(Decision(name, f"read {listed(restored, 30)}", reason, setting))
    if doubtful:
        reason = "no Entrez id tells which gene was turned into that date; write the symbol back"
        decisions.append(Decision(name, f"named no gene for {listed(doubtful, 30)}", reason))
    return repaired, decisions


def _candidates(text: str, by_day: bool, by_year: bool) -> list[str]:
    """The symbols that `text` may have been, if their number became its day or its year."""
    for pattern in _WITH_MONTH_NAME:
        if found := pattern.fullmatch(text):
            return list(_SYMBOLS.get((_MONTHS.get(found["month"].lower(), 0), int(found["n"])), ()))
    dates = _full_dates(text)
    keys = [(month, day) for _, month, day in dates if by_day]
    keys += [(month, year % 100) for year, month, day in dates if by_year and day == 1]
    return list(dict.fromkeys(symbol for key in keys for symbol in _SYMBOLS.get(key, ())))


def _full_dates(text: str) -> list[tuple[int, int, int]]:
    """Each (year, month, day) that `text` can mean."""
    if found := _YEAR_FIRST.fullmatch(text):
        return [(int(found[1]), int(found[2]), int(found[3]))]
    if found := _YEAR_LAST.fullmatch(text):
        year, first, second = int(found[4]), int(found[1]), int(found[3])
        return [(year, second, first)] + ([] if found[2] == "." else [(year, first, second)])
    return []
