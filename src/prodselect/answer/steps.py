"""From cohorts and a target to the answer. The workflow and `Study` both call `find_answer`."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from prodselect.answer.accounts import account_of
from prodselect.answer.answer import Answer, CohortValues, Standing
from prodselect.answer.pooling import confirm
from prodselect.answer.scan import CohortScan
from prodselect.cohort.cohort import Cohort
from prodselect.config.settings import AnswerSettings
from prodselect.genes.catalog import HumanGene
from prodselect.targets.target import Target
from prodselect.targets.view import TargetView, views_of

NEAREST, DRAWN = 3, 12
BESIDE = 5_000_000  # bases
logger = logging.getLogger(__name__)


def find_answer(target: Target, cohorts: Sequence[Cohort], settings: AnswerSettings) -> Answer:
    first = TargetView.of(target, cohorts[0])
    views = [first, *views_of(target, cohorts)[1:]]
    accounts = [account_of(c.name, c, view) for c, view in zip(cohorts, views, strict=True)]
    for own in accounts:
        if own.obstacle:
            logger.warning("Note: %s cannot test %s: %s.", own.name, first.label, own.obstacle)
    scans = [CohortScan.of(view, settings.ranks) for view in views if isinstance(view, TargetView)]
    names, rows, index = first.candidates, first.candidate_rows, first.cohort.index
    fit = scans[0].model.fit(first.row, settings.seed)
    z = np.array([fit.scan.z_scores[rows], *(own.z_scores_of(names, first) for own in scans[1:])])
    # Two rows of one gene here must not both be confirmed by its one row there.
    strongest = {index.identity(names[at]): at for at in np.argsort(np.abs(z[0]))}
    z[1:, np.setdiff1d(np.arange(len(names)), list(strongest.values()))] = np.nan
    joined = confirm(z, np.array([own.view.y.size for own in scans]), settings.fdr)
    set_of = {at: number for number, own in enumerate(fit.credible_sets, 1) for at in own.columns}
    entries = [index.genes[gene] for gene in names]
    genes = pd.DataFrame(
        {
            "current_symbol": [own.current_symbol for own in entries],
            "band": [own.human.band if own.human else "" for own in entries],
            "adjusted_correlation": fit.scan.adjusted_correlations[rows],
            "z": z[0],
            "p_value": fit.scan.p_values[rows],
            "q_value": fit.scan.q_values[rows],
            "probability": fit.probabilities[rows],
            "credible_set": [set_of.get(row, np.nan) for row in rows],
            "combined_z": joined.z_scores,
            "combined_q_value": joined.q_values,
            "confirmed": joined.confirmed,
        },
        pd.Index(names, name="gene"),
    )
    annotation = pd.DataFrame(
        [
            (e.title, *((e.human.chromosome, e.human.start) if e.human else ("", None)))
            for e in entries
        ],
        genes.index,
        ["title", "chromosome", "start"],
    ).astype({"start": float})
    evidence = pd.DataFrame(
        z.T, genes.index, pd.Index([s.view.cohort.name for s in scans], name="cohort")
    )
    evidence = evidence.melt(value_name="z", ignore_index=False).dropna().reset_index()
    size = np.abs(np.where(joined.confirmed, joined.z_scores, z[0]))
    genes = genes.iloc[np.lexsort((-size, ~joined.confirmed))]

    confirmed = list(genes.index[genes["confirmed"]])
    if found := confirmed or list(genes.index[genes["q_value"] <= settings.fdr]):
        standing, leading = Standing.CONFIRMED if confirmed else Standing.DISCOVERED, found
    elif z[0].any():
        standing, leading = Standing.NEAREST, list(genes.index[:NEAREST])
    else:
        standing, leading = Standing.UNTESTED, []
    human = index.genes[first.measured.gene].human if first.measured.gene else None
    is_beside = _is_beside(annotation, human)
    beside = [gene for gene in found if is_beside[gene]]
    return Answer(
        target=target.name,
        label=first.label,
        genes=genes,
        evidence=evidence,
        annotation=annotation,
        accounts=accounts,
        fdr=settings.fdr,
        standing=standing,
        leading=leading,
        beside=beside,
        is_crowded=bool(beside[1:] and bdtrc(len(beside) - 1, len(found), is_beside.mean()) < 0.01),
        chains_agree=fit.chains_agree,
        confirmed_by_chance=joined.by_chance,
        cohorts_agree=joined.cohorts_agree or standing is Standing.UNTESTED,
        human=human,
        values=[_values(first, own.view, leading[:DRAWN]) for own in scans],
    )


def _is_beside(annotation: pd.DataFrame, target: HumanGene | None) -> pd.Series:
    if not target or target.start is None:
        return pd.Series(False, annotation.index)
    is_near = (annotation["start"] - target.start).abs() <= BESIDE
    return is_near & (annotation["chromosome"] == target.chromosome)


def _values(first: TargetView, view: TargetView, genes: list[str]) -> CohortValues:
    names = {gene: gene for gene in genes} if view is first else first.counterparts(genes, view)
    columns = view.matrix.columns_of(list(names.values())).T.tolist()
    return CohortValues(view.cohort.name, view.y.tolist(), dict(zip(names, columns, strict=True)))
