"""Rows that measure a form of a gene's product, such as HER2_pY1248, and not its amount."""

import re

# It follows the protein's name: a site, a modification, or another kind of assay.
_FORM = re.compile(
    r"(?<=[\W_])(?:(?:(?:p-?)?(?:[STY]|Ser|Thr|Tyr)\d{1,4}[sty]?)+|p[STY]|(?:ac|me|ub)?K\d{1,4}"
    r"(?i:ac|ub|me\d?)|(?i:p[sty]\d{1,4}|phos|phospho[a-z\d]*|cleaved[a-z\d]*|acetyl[a-z\d]*))"
    r"(?![^\W_])|(?i:^phospho[\W_])"
)
_OTHER_ASSAY = re.compile(
    r"[\W_](p|mut(ation|ated)?|cn[av]?|amp|del|prot(ein)?|rppa|ihc|meth(ylation)?|score|status)$",
    re.IGNORECASE,
)
_CPG_OR_MICRO_RNA = re.compile(r"cg\d{8}|([a-z]{3}[\W_])?(mir|let)[\W_]?\d", re.IGNORECASE)
_ACCESSION = re.compile(r"[A-Z]{2,}\d{4}|Gm\d+$|C[\dXY]+orf\d|\w+Rik$")


def is_named_after_a_sequence(name: str) -> bool:
    """As most genes are that the bundled tables lack, such as LOC100131863 and FLJ45671."""
    return bool(_ACCESSION.match(name))


def is_cpg_or_micro_rna(name: str) -> bool:
    """A symbol beside it names its nearest gene, its host or its target, and not the row."""
    return bool(_CPG_OR_MICRO_RNA.match(name))


def is_modified_form(name: str) -> bool:
    return bool(_FORM.search(name))


def is_another_measurement(name: str) -> bool:
    """Whether what follows a gene's name says that the row is no second row of its expression."""
    return is_modified_form(name) or bool(_OTHER_ASSAY.search(name))
