"""The answer for a target, in plain words. The page and the terminal both lead with these."""

from collections.abc import Iterator, Sequence

from prodselect.answer.answer import Answer, Standing
from prodselect.core.wording import count_of, listing
from prodselect.genes.names import symbol_remark

NAMED = 15  # genes in a sentence


def verdict(answer: Answer) -> list[str]:
    """A headline, then the sentences that back it."""
    named = [] if answer.standing is Standing.NEAREST else answer.leading
    probable = list(answer.genes.query("probability > 0.5").index.difference(named, sort=False))
    sentences = _on_leading(answer)
    if probable:
        sentences.append(
            f"Taken together rather than one at a time, the genes point to "
            f"{_names(answer, probable)}, {'each ' * (len(probable) > 1)}with a probability above "
            "0.5 of being needed."
        )
    return sentences


def _on_leading(answer: Answer) -> list[str]:
    target, count = answer.label, len(answer.leading)
    if answer.standing is Standing.UNTESTED:
        return [
            f"No gene could be tested against {target}.",
            "Too few samples, or too little of the target, is left once the datasets' means and "
            "the covariates are removed. The mixed model needs about 20 samples.",
        ]
    rate, names = f"a false discovery rate of {100 * answer.fdr:g}%", _names(answer, answer.leading)
    others = [own.name for own in answer.accounts[1:] if not own.obstacle]
    witnesses = "at least one of " * (len(others) > 1) + listing(others)
    if answer.standing is Standing.NEAREST:
        return [
            f"No gene stands out for {target}.",
            f"None passes at {rate}"
            + (f", and none is confirmed with {witnesses}." if others else "."),
            f"Nearest came {names}, at a q-value of {answer.genes['q_value'].min():.2f} or more.",
        ]
    if answer.standing is Standing.DISCOVERED:
        return [
            f"{count_of(count, 'gene')} {'goes' if count == 1 else 'go'} with {target}: {names}.",
            f"That is at {rate}, in this cohort alone.",
            "None is confirmed in another cohort."
            if others
            else "To see whether that holds in other samples, name a cohort under replication.",
        ]
    sentences = [
        f"{count_of(count, 'gene')} {'is' if count == 1 else 'are'} confirmed for {target}: "
        f"{names}.",
        f"Each goes with {target} in the same direction here and in {witnesses}, and passes at "
        f"{rate} when the cohorts are taken together.",
    ]
    if answer.confirmed_by_chance:
        sentences.append(
            f"About {count_of(answer.confirmed_by_chance, 'gene')} would be confirmed by chance "
            "agreement with a cohort that finds many genes on its own."
        )
    if unconfirmed := list(answer.genes.query("q_value <= @answer.fdr and ~confirmed").index):
        sentences.append(f"Found here, but not confirmed: {_names(answer, unconfirmed)}.")
    return sentences


def cautions(answer: Answer) -> Iterator[str]:
    """What a reader must know before acting on the answer."""
    yield from map(str, answer.accounts[0].decisions)
    for cohort in answer.accounts:
        if cohort.obstacle:
            yield f"{cohort.name} could not test these genes, because {cohort.obstacle}."
        elif cohort.repeats:
            yield cohort.repeats.warning(cohort.name)
    if answer.is_crowded and answer.human:
        yield (
            f"{len(answer.beside)} of the {len(answer.leading)} genes lie beside {answer.label} "
            f"({answer.human.band}) on its chromosome: {listing(answer.beside, 5)}. Tumours gain "
            "and lose such stretches whole, so this suggests copy number rather than regulation."
        )
    untested = (answer.genes["z"] == 0).sum()
    if answer.standing is not Standing.UNTESTED and 10 * untested > len(answer.genes):
        yield (
            f"{untested:,} genes were not tested. They never vary, or they and the target both "
            "have one value, such as zero, so often that they could match by chance."
        )
    if not answer.cohorts_agree:
        yield (
            "Taken as a whole, the genes that one cohort finds agree no better than chance with "
            "the other's, so none counts as confirmed. The cohorts may differ in kind, or one may "
            f"measure {answer.label} poorly."
        )
    if not answer.chains_agree:
        yield (
            "Two runs of the sampler disagree, so the probabilities and credible sets are rough. "
            "The z and q-values are not affected."
        )


def _names(answer: Answer, genes: Sequence[str]) -> str:
    symbols = answer.genes["current_symbol"]
    return listing((gene + symbol_remark(gene, symbols[gene]) for gene in genes), NAMED)
