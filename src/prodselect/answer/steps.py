"""From cohorts and a target to the answer. The workflow and `Study` both call `find_answer`."""

import numpy as np

from prodselect.answer.accounts import account_of, cohort_table
from prodselect.answer.answer import Answer, CohortValues
from prodselect.answer.associations import (
    annotation_table,
    association_table,
    evidence_table,
)
from prodselect.answer.cohort_set import CohortSet, Outcome
from prodselect.answer.evidence import Evidence
from prodselect.answer.gene_sets import score_sets
from prodselect.answer.layers import layers_of
from prodselect.answer.probabilities import find_needed
from prodselect.answer.scan import CohortScan
from prodselect.core.decisions import Decision
from prodselect.storage.notes import Notes
from prodselect.targets.target import Target, UnusableCohortError

DRAWN_GENES, DRAWN_COHORTS = 12, 4


def find_answer(target: Target, cohorts: CohortSet) -> Answer:
    outcomes, evidence = cohorts.scan(target)
    if not evidence.scans:
        raise next(own for own in outcomes if isinstance(own, UnusableCohortError))
    seed, first = cohorts.settings.seed, cohorts.within(cohorts.cohorts[0], evidence)
    needed = find_needed(evidence, seed)
    in_first = needed if first.scans == evidence.scans else find_needed(first, seed)
    genes = association_table(evidence, needed, first, in_first)
    gene_sets = score_sets(cohorts.gene_sets, evidence)
    table = cohort_table(cohorts, outcomes, evidence)
    layers = layers_of(genes, gene_sets, table, evidence.fdr)
    largest = sorted(evidence.scans, key=lambda own: -own.view.y.size)[:DRAWN_COHORTS]
    return Answer(
        target=target.name,
        label=evidence.scans[0].view.label,
        human=evidence.human,
        fdr=evidence.fdr,
        genes=genes,
        evidence=evidence_table(evidence, genes.index),
        gene_sets=gene_sets,
        cohorts=table,
        layers=layers,
        annotation=annotation_table(cohorts.union),
        accounts=[account_of(own, cohorts.within(own, evidence)) for own in cohorts.cohorts],
        values=[
            _values(evidence, own, layers.leading[:DRAWN_GENES])
            for own in evidence.scans
            if own in largest
        ],
        decisions=_decisions(outcomes),
        chains_agree=needed.chains_agree and in_first.chains_agree,
    )


def _values(evidence: Evidence, scan: CohortScan, genes: list[str]) -> CohortValues:
    view, names = scan.view, np.array(evidence.union.names, object)[evidence.places(scan)]
    row_of = dict(zip(names, view.candidate_rows, strict=True))
    values = {gene: view.matrix.values[row_of[gene]].tolist() for gene in genes if gene in row_of}
    return CohortValues(view.cohort.label, view.y.tolist(), values)


def _decisions(outcomes: list[Outcome]) -> list[Decision]:
    """Each says which cohort it is about, unless all cohorts share it."""
    views = [own.view for own in outcomes if isinstance(own, CohortScan)]
    shared = [own for own in views[0].decisions if all(own in view.decisions for view in views)]
    apart = (
        Notes([own for own in view.decisions if own not in shared]).about(view.cohort.label)
        for view in views
    )
    return [*shared, *Notes.joined(apart).decisions]
