"""Cox's model, with Efron's rule for ties, fitted for thousands of columns at once.

Libraries fit one model at a time, which takes minutes for all the genes of one cohort.
"""

import numpy as np
import scipy  # which loads its parts only when they are used

from prodselect.regression.arraytypes import Floats, Indices, Mask
from prodselect.regression.subspaces import centred_basis

MOST_STEPS, TOLERANCE, LONGEST_STEP = 25, 1e-7, 1.0  # in standard deviations of the columns
CELLS_AT_ONCE = 2_000_000


class CoxModel:
    """Each stratum has its own baseline hazard. The covariates may have any rank."""

    def __init__(
        self, times: Floats, events: Mask, covariates: Floats, strata: Indices | None = None
    ) -> None:
        n = times.size
        strata = np.zeros(n, np.int64) if strata is None else strata
        # The longest times come first, so that those at risk at an event are those before it.
        self._order = np.lexsort((events, -times, strata))
        self._events, strata = events[self._order], strata[self._order]
        self._times = times[self._order]
        self._risk = _risk_sums(self._times, self._events, strata)
        known = covariates[self._order].astype(float)
        for stratum in np.unique(strata):
            known[strata == stratum] -= known[strata == stratum].mean(axis=0)
        self._known = centred_basis(known) * np.sqrt(n)
        self._coef = self._fit(self._known[None], np.zeros((1, self._known.shape[1])))[0][0]

    def martingale_residuals(self) -> Floats:
        """Each sample's event, less the number that the covariates alone lead one to expect."""
        residuals = np.empty(self._order.size)
        expected = self._expected(np.exp(self._known @ self._coef)[None])[0][0]
        residuals[self._order] = self._events - expected
        return residuals

    def log_hazard_ratios(self, X: Floats) -> tuple[Floats, Floats]:
        """Of each column beside the covariates, for one standard deviation, and their errors.

        Both are NaN for a column that does not vary, or whose ratio is infinite.
        """
        n, k = self._known.shape
        ratios, errors = np.full((2, X.shape[1]), np.nan)
        varying, step = np.flatnonzero(np.ptp(X, axis=0)), CELLS_AT_ONCE // (n * (k + 1)) + 1
        for start in range(0, varying.size, step):
            some = varying[start : start + step]
            x = X[:, some][self._order].T
            x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, ddof=1, keepdims=True)
            columns = np.dstack([np.broadcast_to(self._known, (some.size, n, k)), x])
            coef, variances = self._fit(columns, np.tile([*self._coef, 0.0], (some.size, 1)))
            ratios[some] = np.where(np.isnan(variances), np.nan, coef[:, -1])
            errors[some] = np.sqrt(variances)
        return ratios, errors

    def firth_log_hazard_ratio(self, x: Floats) -> tuple[float, float]:
        """As for one column of `log_hazard_ratios`, but finite by Firth's penalty."""
        X = np.column_stack([self._known, (x[self._order] - x.mean()) / x.std(ddof=1)])

        def fit(coef: Floats) -> tuple[float, Floats]:
            risks = np.exp(linear := (X @ coef).clip(-30, 30))
            expected, totals = (each[0] for each in self._expected(risks[None]))
            means = self._sums((risks[:, None] * X)[None])[0] / totals[:, None]
            information = (X.T * expected) @ X - means.T @ means + 1e-9 * np.eye(X.shape[1])
            likelihood = linear[self._events].sum() - np.log(totals).sum()
            return -likelihood - np.linalg.slogdet(information)[1] / 2, information

        coef = scipy.optimize.minimize(lambda b: fit(b)[0], np.zeros(X.shape[1]), jac="3-point").x
        return float(coef[-1]), float(np.linalg.inv(fit(coef)[1])[-1, -1] ** 0.5)

    def scores(self, X: Floats) -> tuple[Floats, Floats]:
        """The score of each column beside the covariates, and its variance. Nothing is fitted."""
        risks = np.exp(self._known @ self._coef)
        expected, totals = (each[0] for each in self._expected(risks[None]))
        columns = np.hstack([self._known, X[self._order]])
        means = self._sums((risks[:, None] * columns)[None])[0] / totals[:, None]
        k = self._known.shape[1]
        cross = (self._known.T * expected) @ columns - means[:, :k].T @ means
        explained = np.linalg.solve(cross[:, :k] + 1e-9 * np.eye(k), cross) * cross
        variances = expected @ columns**2 - np.sum(means**2, axis=0) - explained.sum(axis=0)
        return ((self._events - expected) @ columns)[k:], variances[k:]

    def proportional_hazards(self, x: Floats) -> float:
        """Grambsch and Therneau's chi-square, on one degree of freedom, that x's effect changes.

        It is the score test of x times the share that has had an event by then.
        """
        X = np.column_stack([self._known, (x[self._order] - x.mean()) / x.std()])
        coef = self._fit(X[None], np.append(self._coef, 0)[None])[0][0]
        risks = np.exp(X @ coef)[:, None]
        expected, totals = (each[0] for each in self._expected(risks.T))
        means, products = (
            self._sums((risks * values)[None])[0] / totals[:, None] for values in (X, X * X[:, -1:])
        )
        covariances = products - means * means[:, -1:]  # with x, among those at risk at each event
        steps, surviving = kaplan_meier(self._times, self._events)
        trend = -np.append(1, surviving)[np.searchsorted(steps, self._times[self._events])]
        trend -= trend.mean()
        information = (X.T * expected) @ X - means.T @ means + 1e-9 * np.eye(X.shape[1])
        cross = trend @ covariances
        variance = trend**2 @ covariances[:, -1] - cross @ np.linalg.solve(information, cross)
        score = trend @ (X[self._events, -1] - means[:, -1])
        return float(score**2 / variance) if variance > 1e-9 else np.nan

    @np.errstate(over="ignore", invalid="ignore")  # an infinite ratio ends as NaN
    def _fit(self, columns: Floats, coef: Floats) -> tuple[Floats, Floats]:
        """Newton's method for several models. Also gives the variance of each one's last."""
        variances, active = np.full(len(coef), np.nan), np.arange(len(coef))
        for _ in range(MOST_STEPS if coef.size else 0):
            X = columns[active]
            risks = np.exp((X @ coef[active, :, None])[..., 0].clip(-30, 30))
            expected, totals = self._expected(risks)
            means = self._sums(risks[..., None] * X) / totals[..., None]
            score = ((self._events - expected)[:, None] @ X)[:, 0]
            information = (X * expected[..., None]).mT @ X - means.mT @ means
            # A level without events has no finite effect, and the ridge keeps the rest in reach.
            inverse = np.linalg.inv(information + 1e-9 * np.eye(X.shape[2]))
            steps = (inverse @ score[..., None])[..., 0]
            coef[active] += steps / np.maximum(np.abs(steps).max(axis=1) / LONGEST_STEP, 1)[:, None]
            is_done = np.vecdot(steps, score) < TOLERANCE
            is_finite = is_done & (inverse[:, -1, -1] > 0) & (inverse[:, -1, -1] < 100)
            variances[active[is_finite]] = inverse[is_finite, -1, -1]
            if not (active := active[~is_done]).size:
                break
        return coef, variances

    def _sums(self, values: Floats) -> Floats:
        """Over those at risk at each event. The samples run along the second axis."""
        running = np.moveaxis(values.cumsum(axis=1), 1, 0)
        sums = self._risk @ running.reshape(len(running), -1)
        return np.moveaxis(sums.reshape(-1, *running.shape[1:]), 0, 1)

    def _expected(self, risks: Floats) -> tuple[Floats, Floats]:
        """For each model, each sample's expected events, and the total risk at each event."""
        totals = np.maximum(self._sums(risks), 1e-300)
        hazards = (self._risk.T @ (1 / totals).T).T
        return risks * hazards[:, ::-1].cumsum(axis=1)[:, ::-1], totals


def _risk_sums(times: Floats, events: Mask, strata: Indices) -> "scipy.sparse.csr_array":
    """The matrix that turns running sums over the sorted samples into sums over each risk set."""
    rows = np.flatnonzero(events)
    is_new = np.r_[True, (np.diff(times[rows]) != 0) | (np.diff(strata[rows]) != 0)]
    tie = np.cumsum(is_new) - 1
    firsts, sizes = rows[is_new][tie], np.bincount(tie)[tie]
    gone = (rows - firsts) / sizes  # Efron's share of the tied events that have already left
    ends = np.concatenate([firsts + sizes, firsts, np.searchsorted(strata, strata[rows])])
    weights = np.concatenate([1 - gone, gone, -np.ones(rows.size)])
    event = np.tile(np.arange(rows.size), 3)
    return scipy.sparse.csr_array(
        (weights[ends > 0], (event[ends > 0], ends[ends > 0] - 1)), (rows.size, times.size)
    )


def kaplan_meier(times: Floats, events: Mask) -> tuple[Floats, Floats]:
    """Each distinct time, and the estimated share that is still without an event after it."""
    steps, step_of, leaving = np.unique(times, return_inverse=True, return_counts=True)
    at_risk = leaving[::-1].cumsum()[::-1]
    return steps, np.cumprod(1 - np.bincount(step_of, events, steps.size) / at_risk)


def log_rank(times: Floats, events: Mask, is_in_group: Mask) -> tuple[float, float]:
    """The group's events less those expected of it, and the variance. Both add up over strata."""
    step_of = np.unique(-times, return_inverse=True)[1]
    at_risk, happened = np.bincount(step_of).cumsum(), np.bincount(step_of, events)
    shares = np.bincount(step_of, is_in_group).cumsum() / at_risk
    spared = (at_risk - happened) / np.maximum(at_risk - 1, 1)
    excess = np.sum(events & is_in_group) - happened @ shares
    return float(excess), float(np.sum(happened * shares * (1 - shares) * spared))
