"""From cohorts and a target to the answer. The workflow and `Study` both come here."""

from dataclasses import replace

import numpy as np

from prodselect.answer.accounts import account_of, cohort_table
from prodselect.answer.associations import (
    adjustment_columns,
    annotation_table,
    association_table,
    evidence_table,
)
from prodselect.answer.cohort_set import CohortSet, Outcome
from prodselect.answer.data import AnswerData, CohortValues
from prodselect.answer.effects import Effects, effect_of
from prodselect.answer.evidence import Evidence
from prodselect.answer.gene_sets import score_sets
from prodselect.answer.layers import layers_of
from prodselect.answer.outcome_checks import check_outcome
from prodselect.answer.sampling import Sampling
from prodselect.answer.scan import CohortScan
from prodselect.answer.subgroups import compare_subgroups
from prodselect.core.decisions import Decision
from prodselect.core.deferred import defer
from prodselect.storage.notes import merged_decisions
from prodselect.targets.target import Target, likeliest_cause

DRAWN_GENES, DRAWN_COHORTS = 12, 4


def find_answer(target: Target, cohorts: CohortSet, compare_by: str | None = None) -> AnswerData:
    answer = deferred_answer(target, cohorts, compare_by)
    return replace(answer, layers=replace(answer.layers))  # which reads every field


def deferred_answer(target: Target, cohorts: CohortSet, compare_by: str | None) -> AnswerData:
    """Its sampler runs when a field that needs it is first read."""
    with cohorts.memory_mapped():
        return _answer(target, cohorts, compare_by)


def _answer(target: Target, cohorts: CohortSet, compare_by: str | None) -> AnswerData:
    subgroups = cohorts.subgroups(compare_by) if compare_by else None
    target = target.settled(cohorts.parts)
    of_question = cohorts.check_role(target)
    outcomes, evidence = cohorts.scan(target)
    if not evidence.scans:
        raise likeliest_cause(outcomes, cohorts.parts)
    differences, sizes, of_subgroups = None, dict[str, int](), list[Decision]()
    if subgroups:
        differences, sizes, of_subgroups = compare_subgroups(
            target, subgroups, evidence, cohorts.settings.ranks
        )
    first = cohorts.within(cohorts.cohorts[0], evidence)
    on_values = Effects.of(evidence)
    effects, further = on_values.columns()
    if cohorts.unadjusted:
        further |= adjustment_columns(evidence, _unadjusted(target, cohorts.unadjusted, outcomes))
    genes = association_table(evidence, first, further | on_values.tests())
    gene_sets = score_sets(cohorts.gene_sets, evidence)
    table = cohort_table(cohorts, outcomes, evidence)
    is_gene = bool(evidence.scans[0].view.measured.gene)
    layers = layers_of(genes, gene_sets, table, differences, evidence.fdr, is_gene)
    label = evidence.human.symbol if evidence.human else evidence.scans[0].view.label
    of_study = (str(decision) for decision in cohorts.notes.decisions if decision.is_warning)
    largest = sorted(evidence.scans, key=lambda scan: -scan.view.y.size)[:DRAWN_COHORTS]
    of_views = [(scan.view.cohort.label, scan.view.decisions) for scan in evidence.scans]
    sampling = Sampling(label, genes, evidence, first, cohorts)
    return AnswerData(
        target=target.name,
        label=label,
        human=evidence.human,
        fdr=evidence.fdr,
        genes=defer(genes, lambda: sampling.result().genes),
        evidence=evidence_table(evidence, genes.index, effects),
        gene_sets=gene_sets,
        cohorts=table,
        differences=differences,
        layers=replace(layers, needed=defer([], lambda: sampling.result().needed)),
        meaning=_meaning(evidence),
        effect=effect_of(evidence),
        compared_by=compare_by or "",
        subgroups=sizes,
        annotation=annotation_table(cohorts.union),
        accounts=[
            account_of(cohort, cohorts.within(cohort, evidence), table)
            for cohort in cohorts.cohorts
        ],
        values=[
            _values(evidence, scan, layers.leading[:DRAWN_GENES])
            for scan in evidence.scans
            if scan in largest
        ],
        decisions=[*of_question, *of_subgroups[::-1], *merged_decisions(of_views)],
        chains_agree=defer(True, lambda: sampling.result().chains_agree),
        outcome_warnings=(*check_outcome(evidence, layers, label), *of_study),
        place=evidence.place,
        adjusted_for=tuple(cohorts.adjusted_names),
        where=cohorts.question.where_text,
    )


def _unadjusted(target: Target, plain: CohortSet, outcomes: list[Outcome]) -> Evidence:
    """Of the same samples and cohorts, so that any difference is the adjustment's."""
    pairs = zip(plain.parts, outcomes, strict=True)
    return plain.scan(target, [part for part, done in pairs if isinstance(done, CohortScan)])[1]


def _meaning(evidence: Evidence) -> str:
    view = evidence.scans[0].view
    if view.measured.events is not None:
        return "goes with an earlier event"
    if all(scan.view.measured.levels for scan in evidence.scans):
        low, high = view.measured.levels
        return f"is higher where {view.label} is {high} than where it is {low}"
    return f"rises with {view.label}"


def _values(evidence: Evidence, scan: CohortScan, genes: list[str]) -> CohortValues:
    view, places = scan.view, evidence.union.table.index.get_indexer(genes)
    all_rows = evidence.rows_of(scan, np.ones_like(scan.is_tested))
    rows = zip(genes, all_rows[places], strict=True)
    values = {gene: view.matrix.values[row].tolist() for gene, row in rows if row >= 0}
    measured = view.measured
    events = [] if measured.events is None else measured.events.tolist()
    return CohortValues(
        view.cohort.label,
        measured.values.tolist(),
        values,
        list(measured.levels),
        events,
        measured.unit,
    )
