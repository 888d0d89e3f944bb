"""The answer for a target, in plain words. The page and the terminal both lead with these."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prodselect.analysis.answer import Answer, Association, Standing
from prodselect.analysis.results import TargetResult
from prodselect.genes.names import symbol_remark
from prodselect.report import findings
from prodselect.wording import count_of, listing

NAMED = 15  # genes in a sentence


def verdict(result: TargetResult) -> list[str]:
    """A headline, then the sentences that back it. Without odds, it is about the stable genes."""
    if (answer := result.answer) is None:
        return [*findings.gene_verdict(result), *_stable_genes_elsewhere(result)]
    named = [] if answer.standing is Standing.NEAREST else [row.gene for row in answer.leading]
    probable = [row for row in answer.probable if row.gene not in named]
    sentences = _verdict_on_odds(result, answer)
    if probable:
        sentences.append(
            f"Taken together rather than one at a time, the genes point to {_names(probable)}, "
            f"{'each ' * (len(probable) > 1)}with a probability above 0.5 of being needed."
        )
    return sentences


def _stable_genes_elsewhere(result: TargetResult) -> Iterator[str]:
    stable = findings.stable_genes(result)
    tests = [test for test in result.replication if test.measured and test.gene in stable]
    if tests:
        tested, held = {t.gene for t in tests}, {t.gene for t in tests if t.replicates}
        yield f"Other cohorts measure {len(tested)} of the stable genes, and bear out {len(held)}."


def _verdict_on_odds(result: TargetResult, answer: Answer) -> list[str]:
    target = result.label
    if answer.standing is Standing.UNTESTED:
        return [
            f"No gene could be tested against {target}.",
            "Too few samples, or too little of the target, is left once the datasets' means and "
            "the covariates are removed. The mixed model needs about 20 samples.",
        ]
    rate = f"a false discovery rate of {100 * answer.fdr:g}%"
    names, witnesses = _names(answer.leading, answer.count), _witnesses(result)
    if answer.standing is Standing.NEAREST:
        return [
            f"No gene stands out for {target}.",
            f"None passes at {rate}"
            + (f", and none is confirmed with {witnesses}." if witnesses else "."),
            f"Nearest came {names}, at a q-value of {answer.leading[0].q_value:.2f} or more.",
        ]
    genes = count_of(answer.count, "gene")
    if answer.standing is Standing.DISCOVERED:
        return [
            f"{genes} {'goes' if answer.count == 1 else 'go'} with {target}: {names}.",
            f"That is at {rate}, in this cohort alone.",
            _why_unconfirmed(answer, witnesses, bool(result.cohorts)),
        ]
    sentences = [
        f"{genes} {'is' if answer.count == 1 else 'are'} confirmed for {target}: {names}.",
        f"Each goes with {target} in the same direction here and in {witnesses}, and passes at "
        f"{rate} when the cohorts are taken together.",
    ]
    if answer.confirmed_by_chance:
        sentences.append(
            f"About {count_of(answer.confirmed_by_chance, 'gene')} would be confirmed by chance "
            "agreement with a cohort that finds many genes on its own."
        )
    if answer.unconfirmed:
        sentences += _unconfirmed(answer.unconfirmed)
    return sentences


def cautions(result: TargetResult) -> Iterator[str]:
    """What a reader must know before acting on the answer."""
    yield from map(str, result.decisions)
    yield from findings.design_cautions(result)
    for cohort in result.cohorts:
        if cohort.obstacle:
            yield f"{cohort.name} could not test these genes, because {cohort.obstacle}."
        elif cohort.repeats:
            yield (
                f"Some samples of {cohort.name} seem to come from the same patient: "
                f"{cohort.repeats.evidence}. Genes replicate there too easily until its entry "
                "under replication names the patient's field as its group."
            )
    if (answer := result.answer) is None:
        yield from findings.list_cautions(result)
        return
    if (near := answer.neighbourhood) and near.is_crowded and answer.target:
        yield (
            f"{len(near.genes):,} of the {answer.count:,} genes lie beside {result.label} "
            f"({answer.target.band}) on its chromosome: {listing(near.genes, 5)}. Tumours gain and "
            "lose such stretches whole, so this suggests copy number rather than regulation."
        )
    if answer.standing is not Standing.UNTESTED and 10 * answer.untested > result.n_genes:
        yield (
            f"{answer.untested:,} genes were not tested. They never vary, or they and the "
            "target both have one value, such as zero, so often that they could match by chance."
        )
    if not answer.cohorts_agree:
        yield (
            "Taken as a whole, the genes that one cohort finds agree no better than chance with "
            "the other's, so none counts as confirmed. The cohorts may differ in kind, or one may "
            f"measure {result.label} poorly."
        )
    if not answer.chains_agree:
        yield (
            "Two runs of the sampler disagree, so the probabilities and credible sets are rough. "
            "The z and q-values are not affected."
        )


@dataclass(frozen=True)
class ReplicationCount:
    selected: int
    measured: int
    replicating: list[str]


def replication_count(result: TargetResult, method: str, cohort: str) -> ReplicationCount:
    tests = [test for test in result.replication if (test.method, test.cohort) == (method, cohort)]
    measured = sum(test.measured for test in tests)
    return ReplicationCount(len(tests), measured, [test.gene for test in tests if test.replicates])


def replication_summary(result: TargetResult, method: str) -> str:
    """Such as "2 of 5": of the genes that some other cohort measures, those that hold in one."""
    tests = [test for test in result.replication if test.method == method and test.measured]
    measured, held = {test.gene for test in tests}, {t.gene for t in tests if t.replicates}
    return f"{len(held)} of {len(measured)}" if measured else "-"


def with_newer_symbol(row: Association) -> str:
    return row.gene + symbol_remark(row.gene, row.human.symbol if row.human else "")


def _names(rows: Sequence[Association], count: int = 0) -> str:
    unseen = [""] * (count - len(rows))
    return listing([*map(with_newer_symbol, rows), *unseen], NAMED)


def _unconfirmed(rows: Sequence[Association]) -> Iterator[str]:
    if tested := [row for row in rows if _is_tested_elsewhere(row)]:
        yield f"Found here, but not confirmed: {_names(tested)}."
    if untested := [row for row in rows if not _is_tested_elsewhere(row)]:
        yield f"Found here, but measured in no other cohort: {_names(untested)}."


def _is_tested_elsewhere(row: Association) -> bool:
    return not all(map(math.isnan, row.other_z))


def _witnesses(result: TargetResult) -> str:
    names = [cohort.name for cohort in result.cohorts if not cohort.obstacle]
    return listing(names) if len(names) < 2 else f"at least one of {listing(names)}"


def _why_unconfirmed(answer: Answer, witnesses: str, has_cohorts: bool) -> str:
    if not has_cohorts:
        return "To see whether that holds in other samples, name a cohort under replication."
    if not witnesses:
        return "No other cohort could test that."
    tested = sum(map(_is_tested_elsewhere, answer.leading))
    return f"None is confirmed in another cohort; {tested:,} could be tested there."
