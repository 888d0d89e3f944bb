"""From every gene's odds, in every cohort, to the answer."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from prodselect.analysis.answer import Answer, Association, CohortValues, Neighbourhood, Standing
from prodselect.analysis.confirmation import Confirmation, confirm
from prodselect.analysis.problems import whole_problem
from prodselect.analysis.replication_cohort import ReplicationCohort
from prodselect.analysis.results import GeneOdds
from prodselect.cohort.gene_index import GeneIndex
from prodselect.cohort.gene_matrix import GeneMatrix
from prodselect.genes.catalog import HumanGene
from prodselect.methods.method import Method
from prodselect.regression.arraytypes import Floats

MOST_LEADING, NEAREST, DRAWN = 200, 3, 12
PROBABLE = 0.5
BESIDE = 5_000_000  # bases


def find_answer(
    cohort: GeneMatrix,
    index: GeneIndex,
    target: str,
    odds: GeneOdds,
    method: Method,
    others: Sequence[ReplicationCohort],
    fdr: float,
) -> tuple[Answer, list[Association]]:
    """The answer, and every gene's evidence with the strongest first."""
    genes = [gene for gene in cohort.genes if gene != target]
    z = np.array([odds.z_scores, *(_scan(other, target, genes, method) for other in others)])
    sizes = np.array([len(each.samples) for each in (cohort, *(other.matrix for other in others))])
    # Two rows of one gene here must not both be confirmed by its one row there.
    strongest = {index.identity(genes[at]): at for at in np.argsort(np.abs(z[0]))}
    z[1:, np.setdiff1d(np.arange(len(genes)), list(strongest.values()))] = math.nan
    joined = confirm(z, sizes, fdr)
    rows = _associations(genes, index, odds, z, joined)
    sets = [[rows[at] for at in members] for members in odds.credible_sets]
    rows.sort(key=lambda row: (not row.confirmed, -abs(row.combined_z if row.confirmed else row.z)))

    confirmed = [row for row in rows if row.confirmed]
    discovered = [row for row in rows if row.q_value <= fdr and not row.confirmed]
    if confirmed or discovered:
        standing = Standing.CONFIRMED if confirmed else Standing.DISCOVERED
        leading = confirmed or discovered
    else:
        standing = Standing.NEAREST if z[0].any() else Standing.UNTESTED
        leading = rows[:NEAREST] if z[0].any() else []
    human, is_confirmed = index.genes[target].human, bool(confirmed)
    answer = Answer(
        standing=standing,
        fdr=fdr,
        count=len(leading),
        leading=leading[:MOST_LEADING],
        unconfirmed=discovered[:MOST_LEADING] if confirmed else [],
        credible_sets=sets,
        untested=int(np.sum(z[0] == 0)),
        chains_agree=odds.chains_agree,
        confirmed_by_chance=joined.by_chance,
        cohorts_agree=joined.cohorts_agree or standing is Standing.UNTESTED,
        probable=[row for row in rows if row.probability > PROBABLE],
        target=human,
        neighbourhood=_neighbourhood(human, confirmed or discovered, rows),
        values=_values(cohort, others, target, [row.gene for row in leading[:DRAWN]]),
        genome=[
            (gene.chromosome, gene.start, round(row.combined_z if is_confirmed else row.z, 2))
            for row in rows
            if (gene := row.human) and gene.start is not None
        ],
    )
    return answer, rows


def _scan(other: ReplicationCohort, target: str, genes: Sequence[str], method: Method) -> Floats:
    """Each gene's z in another cohort, which is scanned on its own with all the genes it has."""
    if other.obstacle(target):
        return np.full(len(genes), math.nan)
    (row,) = other.matrix.rows_of([other.counterparts[target]])
    scan = method.scan(whole_problem(other.matrix.values, row, other.design))
    names = other.matrix.genes[:row] + other.matrix.genes[row + 1 :]
    tested = {name: z for name, z in zip(names, scan.z_scores, strict=True) if z}
    return np.array([tested.get(other.counterparts.get(gene, ""), math.nan) for gene in genes])


def _associations(
    genes: Sequence[str], index: GeneIndex, odds: GeneOdds, z: Floats, joined: Confirmation
) -> list[Association]:
    set_of = {at: number for number, members in enumerate(odds.credible_sets, 1) for at in members}
    return [
        Association(
            gene,
            index.genes[gene].human,
            odds.adjusted_correlations[at],
            odds.z_scores[at],
            odds.p_values[at],
            odds.q_values[at],
            odds.probabilities[at],
            set_of.get(at),
            z[1:, at].tolist(),
            float(joined.z_scores[at]),
            float(joined.q_values[at]),
            bool(joined.confirmed[at]),
        )
        for at, gene in enumerate(genes)
    ]


def _neighbourhood(
    target: HumanGene | None, found: Sequence[Association], rows: Sequence[Association]
) -> Neighbourhood | None:
    if not target or target.start is None or not found:
        return None
    chromosome, start = target.chromosome, target.start

    def is_beside(gene: HumanGene | None) -> bool:
        if not gene or gene.start is None:
            return False
        return gene.chromosome == chromosome and abs(gene.start - start) <= BESIDE

    beside = [row.gene for row in found if is_beside(row.human)]
    share = sum(is_beside(row.human) for row in rows) / len(rows)
    is_crowded = len(beside) >= 2 and bdtrc(len(beside) - 1, len(found), share) < 0.01
    return Neighbourhood(beside, bool(is_crowded))


def _values(
    cohort: GeneMatrix, others: Sequence[ReplicationCohort], target: str, genes: Sequence[str]
) -> list[CohortValues]:
    def of(name: str, matrix: GeneMatrix, names: dict[str, str]) -> CohortValues:
        def values(gene: str) -> list[float]:
            return matrix.columns_of([names[gene]])[:, 0].tolist()

        return CohortValues(
            name, values(target), {g: values(g) for g in genes if matrix.has(names.get(g, ""))}
        )

    usable = (other for other in others if not other.obstacle(target))
    own = of("", cohort, {gene: gene for gene in (target, *genes)})
    return [own, *(of(other.name, other.matrix, other.counterparts) for other in usable)]
