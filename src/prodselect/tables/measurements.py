"""Telling measurements from the other numbers that programs put into an expression table."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, dropwhile

import numpy as np
from numpy.typing import NDArray

from prodselect.core.errors import listed
from prodselect.genes.catalog import human_genes
from prodselect.genes.forms import is_named_after_a_sequence
from prodselect.genes.names import is_probe, parse_name, share_of_symbols
from prodselect.regression.scaling import standardize_columns
from prodselect.tables.measures import EVERY_BLOCK, one_block
from prodselect.tables.opening import OpenTable
from prodselect.tables.vocabulary import MAYBE_STATISTIC, MEASURES, STATISTIC, word

MOST_FACTS = 200  # a longer block is rather of genes of another kind, such as microRNAs
_NO_GENE = re.compile(
    r"X?__[a-z_]+|no_feature|ambiguous|too_low_aqual|not_aligned|alignment_not_unique"
    r"|n_(unmapped|multimapping|nofeature|ambiguous)|unassigned_\w+|_(unmapped|ambiguous|empty)"
    r"|(rev|con)__.+|ercc[-.]\d{5}|(pos|neg)_[a-h](\(.*\))?",
    re.IGNORECASE,
)
_CLINICAL = word(
    r"age|sex|gender|stage|grade|purity|ploidy|batch|plate|site|rin|bmi|weight|height|size|os|[dpr]f[si]"
    r"|dss|dmfs|survival|time|days|months|years|status|event|score|response|treatment|subtype|nodes?"
    r"|pam50|tmb|smok[ei]\w*|cellularity|depth|reads|group|class|label|outcome|relapse|recurrence"
    r"|ecog|gleason|ic50|auc|futime|fustat|total|assigned|osmonths"
)
_WORD_BREAK = re.compile("(?<=[a-z]{2})(?=[A-Z][a-z])")
_RECEPTOR = word("er|pr|her2|ki67")
_PLAIN_WORDS = re.compile(r"[A-Za-z][a-z]{3,}([\W_A-Z][A-Za-z\W_]*)?|[A-Z]*[a-z]*([_ ][a-z]+)+")
_NO_SYMBOL = re.compile("[_ ]|[a-z]{9}")  # in any letter case
_RNA_FAMILY = re.compile("rna|mir|srp|sno|vault|telomerase|ribozyme", re.IGNORECASE)


def sample_columns(opened: OpenTable, names: list[str], values: NDArray[np.float64]) -> list[str]:
    """`names`, with "" for each statistic and for each further measure of the same samples."""
    kept = set(opened.format.measurements)
    aside = {name for name in names if name not in kept and STATISTIC.search(name)}
    doubtful = [at for at, name in enumerate(names) if MAYBE_STATISTIC.search(name)]
    if doubtful:
        sure = [at for at, name in enumerate(names) if name and name not in aside]
        usual = sorted(set(sure) - set(doubtful))
        aside |= {names[at] for at in _uncorrelated(values, doubtful, usual)} - kept
    rest = ["" if name in aside else name for name in names]
    names = [
        name if name in aside else kept_as
        for name, kept_as in zip(names, one_block(opened, rest, values), strict=True)
    ]
    # A measure that only some samples have forms no block, but its name can still tell.
    stems = [
        {
            name: _without(measure, name)
            for name in names
            if name not in aside and measure.search(name)
        }
        for measure in (MEASURES if opened.format.assay != EVERY_BLOCK else ())
    ]
    first, *others = [by_name for by_name in stems if by_name] or [{}]
    samples = set(first.values())
    aside |= {
        name
        for by_name in others
        for name in by_name
        if by_name[name] in samples and name not in kept
    }
    if not aside or aside >= set(names) - {""}:
        return names
    shown = listed(dict.fromkeys(name for name in names if name in aside), 3)
    reason = "they are statistics, or second measures of the same samples"
    opened.decide(f"set aside the columns {shown}", reason, "measurements")
    uses = Counter(first.values())
    short = {name: stem for name, stem in first.items() if stem and uses[stem] == 1}
    return ["" if name in aside else short.get(name, name) for name in names]


def without_summaries(opened: OpenTable, features: list[str]) -> list[str]:
    """`features`, with "" for each of a read counter's summaries and each spike-in control."""
    aside = [name for name in features if _NO_GENE.fullmatch(name)]
    aside = [name for name in aside if name not in opened.format.measurements]
    if aside:
        reason = "they are a counter's summaries or controls, not genes"
        opened.decide(f"set aside {listed(aside)}", reason, "measurements")
    return ["" if name in aside else name for name in features] if aside else features


def facts_about_samples(
    opened: OpenTable, features: Sequence[str], values: NDArray[np.float64], is_wide: bool = False
) -> list[int]:
    """The positions of the features that are no genes but clinical or technical facts.

    `is_wide` says that the features are the table's columns.
    """

    def is_gene(name: str) -> bool:
        return name in opened.format.measurements or _is_known(name)

    def is_status(row: NDArray[np.float64]) -> bool:
        return set(row[~np.isnan(row)]) <= {0, 1, 2, 3}

    named = {
        at
        for at, name in enumerate(features)
        if not _is_known(name)
        and (
            _CLINICAL.search(_WORD_BREAK.sub(" ", name))
            or (_RECEPTOR.search(name) and is_status(values[at]))
        )
    }
    # Among ids or human symbols, which are in capitals, plain words stand out whatever they say.
    worded = [at for at, name in enumerate(features) if _PLAIN_WORDS.fullmatch(name)]
    are_capitals = 2 * sum(name == name.upper() for name in features) > len(features)
    plain = [at for at in worded if are_capitals or _NO_SYMBOL.search(features[at])]
    if plain and (_are_mostly_ids(features) or share_of_symbols(features) > 0.5):
        named |= {at for at in plain if not _RNA_FAMILY.search(features[at])}
    facts = {at for at in named if not is_gene(features[at])}
    if 2 * len(facts) > len(features):
        return []
    if is_wide or facts or worded:
        facts |= _beside_genes(features, values, facts, is_wide)
    found = sorted(at for at in facts if features[at] not in opened.format.measurements)
    if not found:
        return []
    choice = f"kept {listed((features[at] for at in found), 20)} as sample metadata"
    opened.decide(choice, "those are not the names of genes", "measurements")
    return found


def _is_known(name: str) -> bool:
    is_id = is_probe(name) or parse_name(name).identifier
    return bool(is_id or human_genes().meanings(name, False))


def _has_digit(name: str) -> bool:
    """The names of unknown genes nearly always have one, as LOC100 and 2310Rik have."""
    return any(map(str.isdigit, name))


def _beside_genes(
    features: Sequence[str], values: NDArray[np.float64], facts: set[int], is_wide: bool
) -> set[int]:
    """The facts that stand before or after a table's known genes, however they are spelt."""
    places = [at for at, name in enumerate(features) if name]
    known = np.array([_is_known(features[at]) for at in places])
    runs = np.flatnonzero(known[:-2] & known[1:-1] & known[2:])  # a lone T or HR may be no gene
    if not runs.size or (share := known[runs[0] : runs[-1] + 3].mean()) < 0.5:
        return set()

    def is_whole(at: int) -> bool:
        row = values[at][~np.isnan(values[at])]
        return bool(row.any() and (row == row.round()).all())

    genes = list(compress(places, known))
    have_decimals = np.mean(list(map(is_whole, genes[:: len(genes) // 200 + 1]))) < 0.01

    def is_coded(at: int) -> bool:
        return bool(have_decimals) and is_whole(at)

    def is_fact(at: int) -> bool:
        name = features[at]
        if _is_known(name) or _RNA_FAMILY.search(name):
            return at in facts
        is_odd = is_wide and (share > 0.98 or not _has_digit(name))
        return bool(at in facts or _PLAIN_WORDS.fullmatch(name) or is_coded(at) or is_odd)

    def is_joined(at: int) -> bool:
        """Of a name beyond a fact. Among rows, sorting may have put unknown genes there."""
        is_unknown = not _is_known(features[at])
        return is_coded(at) or (is_unknown and (is_wide or not _has_digit(features[at])))

    def may_be_gene(at: int) -> bool:
        """HER2 and NPI are aliases of genes, so they are facts only beside other facts."""
        is_named = is_named_after_a_sequence(features[at]) or human_genes().candidates(features[at])
        return bool(is_named) and at not in facts and not is_coded(at)

    found = set[int]()
    for block in places[: runs[0]][::-1], places[runs[-1] + 3 :]:  # from the genes outwards
        outer = dropwhile(lambda at: not is_fact(at), block)
        beside = [at for at in outer if is_fact(at) or is_joined(at)]
        if facts or not all(map(may_be_gene, beside)):
            found.update(beside)
    return found if len(found) <= MOST_FACTS else set()


def _are_mostly_ids(features: Sequence[str]) -> bool:
    return 10 * sum(not parse_name(name).symbol for name in features) > 9 * len(features)


def _uncorrelated(values: NDArray[np.float64], doubtful: list[int], usual: list[int]) -> list[int]:
    """Those of the `doubtful` columns that rank the genes far less as the `usual` ones do."""
    if len(usual) < 3 or len(values) < 20:
        return []
    usual, rows = usual[:: len(usual) // 50 + 1], slice(None, None, len(values) // 2000 + 1)
    ranks = np.array(
        [np.unique(values[rows, at], return_inverse=True)[1] for at in (*doubtful, *usual)]
    )
    profiles = standardize_columns(ranks.T.astype(np.float64))[0]
    correlations = np.median(profiles.T @ profiles[:, len(doubtful) :], axis=1) / len(profiles)
    typical = np.median(correlations[len(doubtful) :])
    pairs = zip(doubtful, correlations, strict=False)
    return [at for at, r in pairs if r < typical / 2] if typical > 0.3 else []


def _without(measure: re.Pattern[str], name: str) -> str:
    return measure.sub("", name).strip(" ._-:|()[]")
