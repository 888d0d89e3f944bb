"""Finding the edges of some targets, with the scans and the pooling of the answer."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby

import numpy as np
from scipy.special import ndtr

from prodselect.answer.associations import first_tests
from prodselect.answer.cohort_set import CohortSet
from prodselect.answer.evidence import Evidence
from prodselect.answer.pooling import combine, passing, q_values_at
from prodselect.answer.probabilities import InclusionProbabilities, inclusion_probabilities
from prodselect.cohort.cohort import Cohort
from prodselect.comparison.problems import prepared_for, whole_problem
from prodselect.comparison.replication import REPLICATES_BELOW, replicate_list
from prodselect.comparison.resampling import whole_cohort
from prodselect.core.progress import with_progress
from prodselect.methods.method import Method
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import preparations_of
from prodselect.network.blocks import scan_in_blocks
from prodselect.network.edges import Edge, Network
from prodselect.regression.arraytypes import Floats, Indices
from prodselect.regression.mixed.fit import SELECTED_ABOVE, regress
from prodselect.targets.gene import GeneTarget
from prodselect.targets.view import TargetView, views_of

Edges = dict[int, Edge]  # by the gene's place in the union
logger = logging.getLogger(__name__)


def fit_network(
    targets: Sequence[str], cohorts: CohortSet, first: Cohort, method: Method
) -> Network:
    """Each target gets what a run of its own would give it.

    `first` is the first cohort as the paper's methods see it, and `targets` are its genes.
    """
    network = Network(list(targets), has_scan=isinstance(method, MixedModel))
    network.skips_sampler = network.has_scan and not cohorts.settings.probabilities
    # Targets share their work if they lack the same samples, and have no second row.
    patterns = {gene: _pattern(gene, cohorts.cohorts) for gene in targets}
    if 10 * len(set(patterns.values())) > 100 + len(targets):
        logger.warning(
            "Note: the network is slow, since each pattern of missing values is fitted apart."
        )
    edges_of, places = {}, list[int]()
    alike = groupby(sorted(targets, key=patterns.__getitem__), patterns.__getitem__)
    fitted = (fit for _, genes in alike for fit in _fit(list(genes), cohorts, first, method))
    for gene, edges, is_rough in with_progress(fitted, len(targets), "targets"):
        edges_of[gene] = list(edges.values())
        network.rough += [gene] * is_rough
        places += edges
    union, network.decisions = cohorts.union, cohorts.notes.decisions
    network.further = {
        union.names[at]: union.entries[at]
        for at in sorted(set(places))
        if union.names[at] not in first.index.genes
    }
    network.edges = [edge for target in targets for edge in edges_of[target]]
    return network


def _fit(
    genes: Sequence[str], cohorts: CohortSet, first: Cohort, method: Method
) -> Iterator[tuple[str, Edges, bool]]:
    """Each target, its edges, and whether their probabilities are rough."""
    targets = [GeneTarget(gene).settled([first]) for gene in genes]
    scans = scan_in_blocks(targets, cohorts)
    for gene, target in zip(genes, targets, strict=True):
        view = cache(partial(TargetView.of, target, first, may_be_constant=True))
        if isinstance(method, MixedModel):
            edges, is_rough = _scanned(gene, evidence := next(scans), cohorts, first)
        else:
            edges, is_rough = _selected(view(), cohorts, method), False
            if edges:
                _, evidence = cohorts.scan(target)
        if edges:
            _add_pooling(edges, evidence)
            _replicate(edges, view, cohorts, evidence)
        yield gene, edges, is_rough


def _pattern(gene: str, cohorts: Sequence[Cohort]) -> tuple[tuple[str, ...], ...]:
    identity, (first, *others) = cohorts[0].index.identity(gene), (c.index for c in cohorts)
    rows = [(first, gene), *((index, index.surest_rows.get(identity)) for index in others)]
    return tuple(
        (*index.twins_of(row), *index.genes[row].gaps) if row else () for index, row in rows
    )


def _selected(view: TargetView, cohorts: CohortSet, method: Method) -> Edges:
    prepare = prepared_for(view, preparations_of([method]))
    prepared = view.seen.shared("prepared", lambda: prepare(whole_cohort(view.y.size)))
    chosen = method.fit(replace(whole_problem(view, lambda _: prepared), is_whole_cohort=False))
    rows, places = view.candidate_rows[chosen.genes], cohorts.union.places_in(view.seen)
    pairs = zip(rows, chosen.coefficients.tolist(), strict=True)
    return {places[at]: Edge(view.name, view.matrix.genes[at], value) for at, value in pairs}


def _scanned(
    target: str, evidence: Evidence, cohorts: CohortSet, cohort: Cohort
) -> tuple[Edges, bool]:
    """The answer's findings, and the genes that pass or are probable in the first cohort alone.

    Then whether their probabilities are rough.
    """
    first, names = cohorts.within(cohort, evidence), evidence.union.names
    inclusion = inclusion_probabilities(first, cohorts.settings)
    is_selected = inclusion.probabilities > SELECTED_ABOVE
    is_edge = evidence.is_finding | is_selected
    is_edge[passing(first.combined_z, first.fdr)] = True
    if not (places := np.flatnonzero(is_edge)).size:
        return {}, not inclusion.chains_agree
    coefficients = 0 * inclusion.probabilities  # NaN without them
    if is_selected.any():
        coefficients[is_selected] = _coefficients(first, np.flatnonzero(is_selected), inclusion)
    places = places[np.argsort(-np.abs(evidence.pooled.z_scores[places]), kind="stable")]
    tests = np.array([*first_tests(first, places), inclusion.probabilities[places]])
    numbers = np.vstack([coefficients[places], np.where(first.is_measured[places], tests, np.nan)])
    pairs = zip(places.tolist(), numbers.T.tolist(), strict=True)
    return {at: Edge(target, names[at], *row) for at, row in pairs}, not inclusion.chains_agree


def _coefficients(first: Evidence, places: Indices, inclusion: InclusionProbabilities) -> Floats:
    """Of the selected genes together. Those of a split cohort's parts are averaged."""
    fits, sizes = [], []
    for scan in (scan for scan in first.scans if scan.is_homoscedastic.any()):
        view, rotation = scan.view, scan.rotation
        X = view.matrix.columns_of([first.union.names[at] for at in places])
        h_index = (
            rotation.likeliest_h_index(view.row) if inclusion.h_index is None else inclusion.h_index
        )
        varies, fit = np.ptp(X, axis=0) > 0, np.zeros(places.size)
        fit[varies] = regress(X[:, varies], view.y, rotation, view.row, h_index)
        fits.append(fit)
        sizes.append(view.y.size * varies)
    return np.average(fits, axis=0, weights=sizes)


def _add_pooling(edges: Edges, evidence: Evidence) -> None:
    pooled = evidence.pooled
    q_values = q_values_at(np.array(list(edges)), pooled.z_scores, pooled.apart)
    for (at, edge), q in zip(edges.items(), q_values.tolist(), strict=True):
        edge.is_neighbour = bool(evidence.is_neighbour[at])
        edge.combined_z, edge.combined_q_value = float(pooled.z_scores[at]), q
        edge.confirmed = bool(pooled.confirmed[at])


def _replicate(
    edges: Edges, view: Callable[[], TargetView], cohorts: CohortSet, evidence: Evidence
) -> None:
    """Only edges that the first cohort finds alone can replicate, since the others chose the rest.

    One that passes by its z is tested by its z there. Others are tested as a list is.
    """
    by_z = {at: edge for at, edge in edges.items() if edge.q_value <= evidence.fdr}
    chosen = {edge.gene: (at, edge) for at, edge in edges.items() if abs(edge.coefficient) > 0}
    for other in cohorts.cohorts[1:]:
        if any(at not in by_z for at, _ in chosen.values()):
            (there,) = views_of(view().target, [other])
            for test in replicate_list(view(), there, other.name, "", list(chosen)):
                at, edge = chosen[test.gene]
                if test.measured and at not in by_z:
                    edge.replicates[other.name] = test.replicates
        if by_z:
            theirs = cohorts.within(other, evidence)
            z_scores = combine(theirs.z[:, list(by_z)], theirs.sizes)
            for edge, z in zip(by_z.values(), z_scores.tolist(), strict=True):
                if not math.isnan(z):
                    p = ndtr(-math.copysign(1, edge.z) * z)
                    edge.replicates[other.name] = bool(p < REPLICATES_BELOW)
