"""Finding the edges of some targets, and testing them in other cohorts."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from prodselect.answer.scan import CohortScan, model_of
from prodselect.cohort.cohort import Cohort
from prodselect.comparison.problems import prepared_for, whole_problem
from prodselect.comparison.replication import REPLICATES_BELOW, replicate_list
from prodselect.comparison.resampling import whole_cohort
from prodselect.config.settings import AnswerSettings
from prodselect.core.progress import with_progress
from prodselect.methods.method import Method
from prodselect.methods.mixed_model import MixedModel
from prodselect.methods.registry import preparations_of
from prodselect.network.edges import Edge, Network
from prodselect.targets.gene import GeneTarget
from prodselect.targets.view import TargetView, views_of

logger = logging.getLogger(__name__)


def fit_network(
    targets: Sequence[str], cohorts: Sequence[Cohort], method: Method, settings: AnswerSettings
) -> Network:
    """Each target, named as the first cohort does, gets what a run of its own would give it."""
    network, index = (
        Network(list(targets), has_scan=isinstance(method, MixedModel)),
        cohorts[0].index,
    )
    # Targets share their work if they lack the same samples, and have no second row.
    apart: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for gene in targets:
        apart[(gene * bool(index.twins_of(gene)), *index.genes[gene].gaps)].append(gene)
    if 10 * len(apart) > 100 + len(targets):
        logger.warning(
            "Note: the network is slow, since each pattern of missing values is fitted apart."
        )

    def found() -> Iterator[tuple[TargetView, list[Edge], bool]]:
        for genes in apart.values():
            shared = TargetView.of(GeneTarget(genes[0]), cohorts[0], may_be_constant=True)
            views = map(shared.for_gene, genes)
            if network.has_scan:
                yield from _scanned(shared, genes, views, settings)
            else:
                yield from _selected(shared, views, method)

    edges_of = {}
    for view, edges, chains_agree in with_progress(found(), len(targets), "targets"):
        edges_of[view.name] = edges
        network.rough += [] if chains_agree else [view.name]
        target = view.target.settled(cohorts)
        for other in views_of(target, cohorts[1:]) if edges else ():
            if isinstance(other, TargetView):
                _replicate({edge.gene: edge for edge in edges}, view, other, settings)
    network.edges = [edge for target in targets for edge in edges_of[target]]
    return network


def _scanned(
    shared: TargetView, genes: list[str], views: Iterable[TargetView], settings: AnswerSettings
) -> Iterator[tuple[TargetView, list[Edge], bool]]:
    rows, names = np.array(shared.matrix.rows_of(genes)), shared.matrix.genes
    found = model_of(shared, settings.ranks).links(rows, settings.fdr, settings.seed)
    for view, links in zip(views, found, strict=True):
        numbers = np.transpose([links.coef, links.z_scores, links.q_values, links.probabilities])
        pairs = zip(links.columns, numbers.tolist(), strict=True)
        yield view, [Edge(view.name, names[at], *own) for at, own in pairs], links.chains_agree


def _selected(
    shared: TargetView, views: Iterable[TargetView], method: Method
) -> Iterator[tuple[TargetView, list[Edge], bool]]:
    prepared = prepared_for(shared, preparations_of([method]))(whole_cohort(shared.y.size))
    for view in views:
        chosen = method.fit(replace(whole_problem(view, lambda _: prepared), is_whole_cohort=False))
        pairs = zip(view.candidate_rows[chosen.genes], chosen.coefficients.tolist(), strict=True)
        yield view, [Edge(view.name, view.matrix.genes[at], value) for at, value in pairs], True


def _replicate(
    edges: dict[str, Edge], view: TargetView, other: TargetView, settings: AnswerSettings
) -> None:
    """An edge that passes by its z is tested by its z there. Others are tested as a list is."""
    cohort, by_z = other.cohort.name, [g for g in edges if edges[g].q_value <= settings.fdr]
    if len(by_z) < len(edges):
        chosen = [gene for gene, edge in edges.items() if edge.coefficient]
        for test in replicate_list(view, other, cohort, "", chosen):
            if test.measured and test.gene not in by_z:
                edges[test.gene].replicates[cohort] = test.replicates
    if by_z:
        there = CohortScan.of(other, settings.ranks).z_scores_of(by_z, view)
        for gene, z in zip(by_z, there, strict=True):
            if not np.isnan(z):
                p = ndtr(-np.sign(edges[gene].z) * z)
                edges[gene].replicates[cohort] = bool(p < REPLICATES_BELOW)
