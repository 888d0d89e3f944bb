"""Analysing a frame of values in this process, as the workflow's jobs would."""

import numpy as np
from support.made_up_results import settings

from prodselect.cohort.design import Design
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.comparison.evaluation import evaluate
from prodselect.comparison.resampling import draw_resamples
from prodselect.comparison.selections import select_in_subsets
from prodselect.methods.registry import methods_of, preparations_of
from prodselect.targets.target import TargetCohort


def gene_matrix(frame):
    return GeneMatrix(list(frame.index), list(frame), np.ascontiguousarray(frame))


def plain_design(n, **changes):
    return Design(np.empty((n, 0)), **changes)


def analysed(frame, methods, subsamples=1, target="BRCA1", design=None, **config):
    run = settings(methods=methods, resampling={"subsamples": subsamples}, **config)
    design = design or plain_design(frame.shape[1])
    own, methods = (
        TargetCohort(target, target, gene_matrix(frame), design),
        methods_of(run.selection),
    )
    resamples = draw_resamples(frame.shape[1], run.resampling, design.groups)
    prepared = own.prepared(preparations_of(methods))
    outcomes = select_in_subsets(own, methods, resamples.part(0, 1), prepared)
    return evaluate(own, methods, resamples, outcomes), resamples
