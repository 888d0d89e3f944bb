"""What a file's headings say of its values. They are believed before the values themselves."""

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
_TPM = word(r"tpm|[fr]pkm|cpm|rpm|per[\W_]million|scaled[\W_]estimate")
_COUNTS = word(r"(raw|expected|read)?counts?|(num)?reads|umis?")
_SCALES = {"tpm": _TPM, "linear": INTENSITY, "counts": _COUNTS}
_QUANTIFIED = word(r"numreads|est[\W_]counts|expected[\W_]count")
_GENES = re.compile("gene|entrez|ensembl|transcript|locus|mirna", re.IGNORECASE)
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
    """`LFQ intensity`, if all of several names are like `LFQ intensity S1`."""
    words = [re.findall(r"[^\W_]+", name) for name in names]
    return " ".join(
        each for first in words[:1] for each in first if all(each in other for other in words)
    )
