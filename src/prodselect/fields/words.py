"""The words that people write in a sample sheet. All are in lower case."""

import re


def _words(text: str) -> list[str]:
    return [word.replace("_", " ") for word in text.split()]


UNKNOWN = frozenset(
    _words(
        "unknown unk missing equivocal indeterminate inconclusive undetermined unspecified pending "
        "no_data no_information not_known not_done not_performed not_tested not_assessed "
        "not_assessable not_evaluated not_evaluable not_determined not_measured not_examined "
        "not_specified not_stated cannot_be_assessed performed_but_not_available"
    )
)

# These name an outcome, so they say whether there was an event whatever the field is called.
OUTCOMES = dict.fromkeys(
    _words("dead deceased died death event relapse relapsed recurred recurrence progressed"), True
) | dict.fromkeys(_words("alive living censored censor no_event no_relapse no_recurrence"), False)
RESULTS = dict.fromkeys(_words("+ pos positive"), True) | dict.fromkeys(
    _words("- neg negative"), False
)
TRUTHS = (
    dict.fromkeys(_words("1 true t yes y p present mut mutant mutated post after"), True)
    | dict.fromkeys(_words("0 false f no n absent wt wildtype wild_type pre before"), False)
    | OUTCOMES
    | RESULTS
)
# What a word says yes to. A field that says yes to several things is no field of yes and no.
SUBJECTS = (
    dict.fromkeys(_words("dead deceased died death"), "death")
    | dict.fromkeys(_words("relapse relapsed recurred recurrence"), "relapse")
    | {"progressed": "progression"}
)
# Beside values that are understood, such a phrase more likely says that there is none.
DENIAL = re.compile(r"not\b|cannot\b|un(known|graded|staged|typed|scored|classif|evaluable|avail)")
SEXES = dict.fromkeys(_words("m man men"), "male") | dict.fromkeys(
    _words("f woman women"), "female"
)
# Longer phrases too, such as "Died of Disease".
DEATH = re.compile(r"\b(dead|died|deceased|death)\b")
LIFE = re.compile(r"\b(alive|living)\b")

# Each scale rises from its first step to its last. The words of one step are joined by |.
_SCALES = (
    "very_low low intermediate|medium|moderate|middle|mid high very_high",
    "none|absent|normal minimal mild moderate severe",
    "none|absent|negative weak moderate strong",
    "none low intermediate|medium|moderate high",
    "well moderate|moderately poor|poorly undifferentiated",
    "good intermediate poor",
    "never former|ex|past current",
    "early intermediate|middle|mid late|advanced",
    "small medium large",
    "young middle old|aged",
    "pd|progressive_disease sd|stable_disease pr|partial_response cr|complete_response",
)
SCALES = [
    {word: float(step) for step, words in enumerate(_words(scale)) for word in words.split("|")}
    for scale in _SCALES
]
AFTER_AN_ORDERED_WORD = re.compile(r" (grade|risk|differentiated|smoker|stage|expression)$")

# By each way of writing a unit: its usual name, what it measures, and its size.
_UNITS: dict[str, dict[str, float]] = {
    "time": {
        "minutes min mins minute": 1 / 1440,
        "hours h hr hrs hour": 1 / 24,
        "days d day": 1,
        "weeks w wk wks week": 7,
        "months mo mos month": 365.25 / 12,
        "years y yr yrs year yo": 365.25,
    },
    # In lower case, metres and molar concentrations look alike. Their steps are the same too.
    "length": {"nm": 1e-6, "um \N{GREEK SMALL LETTER MU}m": 1e-3, "mm": 1, "cm": 10},
    "mass": {"ng": 1e-9, "ug \N{GREEK SMALL LETTER MU}g": 1e-6, "mg": 1e-3, "g": 1, "kg": 1e3},
    "share": {"% percent": 1},
    "dose": {"gy": 1},
}
UNITS = {
    spelling: (spellings.split()[0], measure, float(size))
    for measure, units in _UNITS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
