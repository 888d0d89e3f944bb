"""What a file's headings say of its values. They are believed before the values themselves."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from prodselect.tables.vocabulary import name_key, word

# Numbers of cells, peptides or spectra, which programs write beside the amounts.
TALLY = word(
    r"non[\W_]?zeros?|n(um)?[\W_]?cells|cell[\W_]counts?|detected|peptides?|psms?|spectra|spectral|ms[\W_]ms"
    r"|(ratio|abundances?)[\W_]counts?|coverage"
)
INTENSITY = word(r"signal|intensity|intensities|(?:max)?lfq|ibaq|peak[\W_]area|concentration")
_LOGARITHM = word(r"log(2|10|1p)?|ln|vst|rlog|voom|z[\W_]?scores?")
CYCLES = word(r"(?P<delta>(?:(?:d|delta|[Δ∆])[\W_]?){1,2})?c[tq]")
_BASES = {10: word(r"log[\W_]?10"), math.e: word(r"(?-i:[Ll]n)")}  # LN is a lymph node
_TPM = word(r"tpm|[fr]pkm|cpm|rpm|per[\W_]million|scaled[\W_]estimate")
_COUNTS = word(r"(raw|expected|read)?counts?|(num)?reads|umis?")
_SCALES = {"tpm": _TPM, "linear": INTENSITY, "counts": _COUNTS}
_QUANTIFIED = word(r"numreads|est[\W_]counts|expected[\W_]count")
_GENES = re.compile("gene|entrez|ensembl|transcript|locus|mirna", re.IGNORECASE)
_SIGNED_WORD = re.compile(r"(?:^[-\u2212\u2013] |(?<![^\W_])[-\u2212\u2013]\(?)?(?:[^\W_]|∆)+")
LENGTHS = "effectivelength", "efflength", "length"  # as `name_key` spells them, the best first


class Headings(NamedTuple):
    measure: str = ""  # of the values, such as NumReads
    rows: str = ""  # of the rows' names, such as EntrezGeneID

    @property
    def scale(self) -> str:
        """The one that `measure` names, if any."""
        if _LOGARITHM.search(self.measure) or TALLY.search(self.measure):
            return ""
        return next((scale for scale, words in _SCALES.items() if words.search(self.measure)), "")

    @property
    def base(self) -> float | None:
        """That of the logarithm which `measure` names, unless it is 2."""
        if "log2" in self.measure.lower():
            return None
        return next((base for base, words in _BASES.items() if words.search(self.measure)), None)

    @property
    def names_measure(self) -> bool:
        return bool(self.scale or self.base or CYCLES.search(self.measure))

    @property
    def unit(self) -> str:
        """The word in `measure` that names the scale."""
        found = self.scale and _SCALES[self.scale].search(self.measure)
        return found[0] if found else ""

    @property
    def is_quantified(self) -> bool:
        """People keep logarithms under "counts" too, but not under salmon's or RSEM's headings."""
        return bool(self.scale and _QUANTIFIED.search(self.measure))

    @property
    def names_genes(self) -> bool:
        return bool(_GENES.search(self.rows))

    @property
    def names_probes(self) -> bool:
        return name_key(self.rows).startswith(("probe", "idref"))


NO_HEADINGS = Headings()


def shared_words(names: Sequence[str]) -> str:
    """`LFQ intensity`, if all of several names are like `LFQ intensity S1`. A minus stays."""
    words = [_SIGNED_WORD.findall(name) for name in names]
    return " ".join(
        each for first in words[:1] for each in first if all(each in other for other in words)
    )
