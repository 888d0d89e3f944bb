"""An estimate and its interval, with the same digits in sentences, tables and figures."""


def interval_numbers(estimate: float, low: float, high: float, is_ratio: bool) -> list[str]:
    """With enough digits to tell the ends from each other, and from the value of no effect."""
    null, values = int(is_ratio), (estimate, low, high)
    apart = next((n for n in range(6) if _rounded(low, n) != _rounded(high, n)), 0)
    texts = [_rounded(value, apart) for value in values]
    for at, end in (1, low), (2, high):
        longer = (_rounded(end, more) for more in range(apart, 16))
        texts[at] = next((text for text in longer if float(text) != null), texts[at])
    return texts


def _rounded(value: float, more: int) -> str:
    """Two decimals, but at least two significant digits, and `more`."""
    if abs(value) >= 1000:
        return f"{value:.{4 + more}g}"
    return f"{value:.{2 + more}f}" if abs(value) >= 0.1 else f"{value:z#.{2 + more}g}"
