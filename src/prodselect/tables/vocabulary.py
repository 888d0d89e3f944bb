"""What people call their columns, and how they write that a value is missing."""

import re
from collections.abc import Iterable, Sequence

from prodselect.core.errors import InputError, listed
from prodselect.tables.opening import OpenTable


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def word(choices: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])", re.IGNORECASE)


STATISTIC = word(
    r"detection\w*|p[\W_]?val(ue)?s?|p[\W_]?adj(usted)?|q[\W_]?val(ue)?|log2?[\W_]?f(c|oldchange)"
    r"|fold[\W_]?change|basemean|aveexpr|lfcse|std[\W_]?(err|dev)|nbeads|narrays|abs[\W_]call"
    r"|(min|max)[\W_]signal|conf[\W_](lo|hi)|effective[\W_]length|^logcpm$"
)
# A sample's name can hold one of these too, so they count only beside values unlike a sample's.
MAYBE_STATISTIC = word(
    r"fdr|stat|score|^([tbfzp]|lr|s[de]m?)$|beads|chr|chrom|chromosome|start|end|position|length"
    r"|strand|gc|id"
)
# Where a table has several measures of each sample, the first of these is the one to use.
MEASURES = [
    word(words)
    for words in (
        r"((raw|expected|read)[\W_]?)?counts?|numreads|avg[\W_]signal|signal|intensity",
        r"tpm|scaled[\W_]estimate",
        r"[fr]pkm",
        r"cpm",
    )
]

# Column names as `name_key` spells them, the most telling first.
PROBE_SET = _words("probesetid probeset probesets idref probeid probe probes affyid affyhgu133a id")
GENE = _words(
    "genesymbol symbol genesymbols symbols hgncsymbol hugosymbol officialsymbol officialgenesymbol "
    "gene genes externalgenename genename"
)
ENTREZ = _words("entrezgeneid entrezgene entrezid entrez ncbigeneid locuslink geneid")
GENE_ID = (*_words("ensemblgeneid ensemblid ensembl genestableid ensemblgene ensg"), *ENTREZ)
TRANSCRIPT = _words(
    "transcriptid transcript txname txid tx transcriptstableid ensembltranscriptid isoformid "
    "isoform targetid transcriptstableidversion transcriptname"
)
TITLE = _words("genetitle title genedescription description genename")
SAMPLE = _words(
    "sample sampleid samples samplename geoaccession samplegeoaccession gsm accession array "
    "arrayid celfile cel filename file arraydatafile id patientid patient subjectid subject name"
)
SHEET_ID = (
    *SAMPLE,
    *_words("sourcename barcode bcrpatientbarcode submitterid casesubmitterid casessubmitterid"),
)
FEATURE = (*PROBE_SET, *GENE, *GENE_ID[:6], "geneid", "feature", "featureid", "name")
# Columns that may hold numbers and still are no measurements. None is a human gene symbol.
ABOUT_FEATURES = (
    *GENE_ID,
    *TITLE,
    *_words(
        "chr chromosome start end strand length genelength gi index effectivelength width gccontent"
    ),
)
ROW_NUMBERS = ("", *_words("unnamed0 x v1 no nr row rank"))
ABOUT_SAMPLES = _words("age batch grade stage sex gender site group class label status time event")

# In a sample sheet "none" is an answer, as in "treatment: none"; among numbers it is not.
MISSING_TEXT = frozenset(
    ("", *_words("na n/a n.a. n.a nan null <na> #n/a #na #nv \\n - -- --- \u2013 \u2014 . ?"))
) | frozenset(_words("#value! #div/0! #num! #ref! #name? #null! #wert! #zahl!"))
MISSING_NUMBER = MISSING_TEXT | frozenset(_words("none missing nd n.d."))
SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_MISSING_PHRASE = re.compile(
    r"'--|[\[<(]\s*(not \w+|unknown|missing|discrepancy|pending|n/?a)\s*[\]>)]"
    r"|not[ _](available|applicable|reported|provided|collected|recorded)",
    re.IGNORECASE,
)


def without_missing(cells: Sequence[str], words: Iterable[str] = ()) -> list[str]:
    """One metadata field, with "" for each way of writing that a value is missing."""
    absent = MISSING_TEXT.union(word.lower() for word in words)
    if "+" in cells:
        absent -= {"-"}  # beside "+", it is a test result
    return ["" if c.lower() in absent or _MISSING_PHRASE.fullmatch(c) else c for c in cells]


def name_key(name: str) -> str:
    """`Gene Symbol`, `gene_symbol` and `Gene.symbol` are one name."""
    return re.sub(r"[\W_]+", "", name.casefold())


def find_column(names: Sequence[str], usual: Iterable[str]) -> int | None:
    """The position of the most telling of the `usual` names."""
    keys = [name_key(name) for name in names]
    return next((keys.index(key) for key in usual if key in keys), None)


def named_column(names: Sequence[str], wanted: str, option: str, opened: OpenTable) -> int:
    """The position of the column that `option` gives by name or by number."""
    if wanted in names:
        return names.index(wanted)
    position = find_column(names, [name_key(wanted)])
    if position is not None:
        return position
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(
        f"{opened.name} has no column {wanted!r}. Set {opened.format.setting(option)} to one of "
        f"{listed(names, 10)}, or to a column's number."
    )
