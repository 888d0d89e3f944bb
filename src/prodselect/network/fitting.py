"""Finding the edges of some targets, and testing them in other cohorts."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.special import ndtr

from prodselect.analysis.design import StudyDesign
from prodselect.analysis.problems import pose_problems, preparing
from prodselect.analysis.replication import REPLICATES_BELOW, replicate_list
from prodselect.analysis.replication_cohort import ReplicationCohort
from prodselect.analysis.resampling import whole_cohort
from prodselect.analysis.target import TargetCohort
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.jobs import with_progress
from prodselect.methods.method import Method
from prodselect.methods.registry import preparations_of
from prodselect.network.edges import Edge, Network
from prodselect.regression.mixed.shared import SharedModel

logger = logging.getLogger(__name__)


def fit_network(
    targets: Sequence[str],
    matrix: GeneMatrix,
    index: GeneIndex,
    design: StudyDesign,
    method: Method,
    fdr: float,
    others: Sequence[ReplicationCohort] = (),
) -> Network:
    """Each target gets what a run of its own would give it."""
    network = Network(list(targets))
    # Targets share their work if they lack the same samples, and have no second row.
    apart: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for gene in targets:
        apart[(gene * bool(index.twins_of(gene)), *index.genes[gene].gaps)].append(gene)
    if 10 * len(apart) > 100 + len(targets):
        logger.warning(
            "Note: the network is slow, since each pattern of missing values is fitted apart."
        )

    def found() -> Iterator[tuple[str, list[Edge], bool]]:
        for genes in apart.values():
            own = TargetCohort.of(genes[0], matrix, index, design)
            yield from _edges(own.matrix, own.design, method, genes, fdr)

    edges_of = {}
    for target, edges, chains_agree in with_progress(found(), len(targets), "targets"):
        edges_of[target] = edges
        network.rough += [] if chains_agree else [target]
    network.edges = [edge for target in targets for edge in edges_of[target]]
    for other in others:
        _replicate(network, (matrix, index, design), other, method, fdr)
    return network


def _edges(
    matrix: GeneMatrix, design: StudyDesign, method: Method, targets: Sequence[str], fdr: float
) -> Iterator[tuple[str, list[Edge], bool]]:
    rows, genes = matrix.rows_of(targets), matrix.genes
    if model := _model(matrix, design, method):
        found = model.links(np.array(rows), fdr, method.settings.seed)
        for target, links in zip(targets, found, strict=True):
            numbers = np.transpose(
                [links.coef, links.z_scores, links.q_values, links.probabilities]
            )
            pairs = zip(links.columns, numbers.tolist(), strict=True)
            yield target, [Edge(target, genes[at], *own) for at, own in pairs], links.chains_agree
        return
    whole = whole_cohort(len(matrix.samples))
    prepared = preparing(matrix.values, preparations_of([method]))(whole)
    for target, row in zip(targets, rows, strict=True):
        (problem,) = pose_problems(matrix.values, row, [whole], design, lambda _: prepared)
        chosen = method.fit(replace(problem, is_whole_cohort=False))
        pairs = zip(
            problem.candidates.columns[chosen.genes], chosen.coefficients.tolist(), strict=True
        )
        yield target, [Edge(target, genes[at], coefficient) for at, coefficient in pairs], True


def _model(matrix: GeneMatrix, design: StudyDesign, method: Method) -> SharedModel | None:
    return method.for_all_targets(matrix.values.T, design.covariates, design.strata, design.groups)


def _replicate(
    network: Network,
    whole: tuple[GeneMatrix, GeneIndex, StudyDesign],
    other: ReplicationCohort,
    method: Method,
    fdr: float,
) -> None:
    """An edge that passes by its z is tested by its z there. Others are tested as a list is."""
    shared = None
    for target, group in groupby(network.edges, lambda edge: edge.target):
        there, edges = other.for_target(target), {edge.gene: edge for edge in group}
        if there.obstacle(target):
            continue
        by_z = dict.fromkeys(gene for gene, edge in edges.items() if edge.q_value <= fdr)
        if len(by_z) < len(edges):
            here = TargetCohort.of(target, *whole)
            chosen = [gene for gene, edge in edges.items() if edge.coefficient]
            for test in replicate_list(here.matrix, here.design, there, target, "", chosen):
                if test.measured and test.gene not in by_z:
                    edges[test.gene].replicates[other.name] = test.replicates
        if not by_z:
            continue
        shared = shared or _model(other.matrix, other.design, method)
        model = (
            shared if there.matrix is other.matrix else _model(there.matrix, there.design, method)
        )
        assert model
        names = [gene for gene in by_z if there.matrix.has(other.counterparts.get(gene, ""))]
        own, *rows = there.matrix.rows_of([other.counterparts[gene] for gene in (target, *names)])
        for gene, z in zip(names, model.z_scores(own)[rows], strict=True):
            if z:
                p = ndtr(-np.sign(edges[gene].z) * z)
                edges[gene].replicates[other.name] = bool(p < REPLICATES_BELOW)
