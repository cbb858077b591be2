"""One part's residual life, over every draw of the coefficients and every cause."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from app.prognostics.life.accelerated.causes import FailureCause
from app.prognostics.life.accelerated.exposure import LoadHistory
from app.prognostics.life.distribution import RESTRICTED_MEAN, AgedLife, ParametricLife, usage_until
from app.prognostics.life.estimation.predictive import table_through
from app.prognostics.life.estimation.regression_posterior import DRAWS
from app.prognostics.residual import ResidualLife, Spent
from app.prognostics.values import Bounds, Floats

_SCORES = np.concatenate([[-4.6, -3.9, -3.3], np.linspace(-2.8, 2.4, 19), [2.9, 3.5, 4.3]])
_LOG_LEVELS = np.log(-log_ndtr(-_SCORES))
_WANDERS = np.random.default_rng(0).standard_normal(DRAWS // 2)
_WANDERS = np.append(_WANDERS, -_WANDERS) / math.sqrt((_WANDERS**2).mean())
_LONG_SPENT = 25.0  # ln H, past which no draw has anything left
_FEWEST_EFFECTIVE_DRAWS = 40


def log_rates(cause: FailureCause, x: Floats, unknown: Floats) -> Floats:
    """For each draw, how far ln(rate of wear) at x lies from that of the best fit.

    `unknown` has the conditions that stand in, in each draw, for those that x lacks.
    """
    logs: Floats = cause.best_slopes @ x - x @ cause.slopes - (cause.slopes * unknown).sum(axis=0)
    return np.minimum(np.maximum(logs, -100.0), 100.0)


class Prospect:
    """The further hazard of each cause, on one grid of usage, in each draw."""

    def __init__(
        self, causes: Sequence[tuple[int, FailureCause]], service: LoadHistory, examples: Floats
    ) -> None:
        """Each cause comes with its row in the service."""
        self.modes = tuple(cause.mode for _, cause in causes)
        unknown = examples * ~service.known[:, np.newaxis]
        with np.errstate(all="ignore"):
            parts = [_Wearing(cause, row, service, unknown) for row, cause in causes]
            self._logs = np.min([part.grid() for part in parts], axis=0)
            usages = np.exp(self._logs)[:, np.newaxis]
            self._each = [part.further(usages) for part in parts]
        self._further = sum(self._each[1:], self._each[0])
        spent = sum((part.spent for part in parts[1:]), parts[0].spent)
        weights = np.exp(spent.min() - spent)
        self._weights = weights / weights.sum()
        self._surviving = np.exp(-self._further)

    @cached_property
    def residual(self) -> ResidualLife:
        return residual_through(self._logs, self._surviving @ self._weights)

    def quantile_bounds(self, probability: float, confidence: float) -> Bounds:
        """Central bounds on a quantile of residual life, over the draws that reach this age."""
        level, draws = -math.log1p(-probability), np.arange(self._weights.size)
        above = np.clip((self._further < level).sum(axis=0), 1, self._logs.size - 1)
        low, high = (np.log(self._further[at, draws] + 1e-300) for at in (above - 1, above))
        share = np.clip((math.log(level) - low) / np.maximum(high - low, 1e-9), -5.0, 5.0)
        logs = self._logs[above - 1] + share * (self._logs[above] - self._logs[above - 1])
        order, tail = logs.argsort(), (1 - confidence) / 2
        ends = self._weights[order].cumsum().searchsorted((tail, 1 - tail - 1e-12))
        lower, upper = np.exp(
            np.minimum(logs[order[np.minimum(ends, order.size - 1)]], 690.0)
        ).tolist()
        if self._weights @ self._weights * _FEWEST_EFFECTIVE_DRAWS > 1:
            # Few draws explain so old a part, and the bounds must not close up on one of them.
            lower = min(lower, math.exp(logs[order[int(tail * order.size)]]))
        forecast = self.residual.quantile(probability)
        return Bounds(min(lower, forecast), max(upper, forecast))

    def shares(self, until: ResidualLife | None = None) -> Floats:
        """The chance that each cause is the one that ends the life.

        If something else may end it first, as `until` describes, they add up to less than 1.
        """
        steps = np.diff(self._each, axis=1, prepend=0.0)
        falls = -np.diff(self._surviving, axis=0, prepend=1.0)
        falls[-1] += self._surviving[-1]
        if until is not None:
            lasting = until.survival(np.exp(self._logs))
            falls *= ((lasting + np.append(1.0, lasting[:-1])) / 2)[:, np.newaxis]
        portions = (np.maximum(steps, 0.0) + 1e-300) / (np.maximum(steps, 0.0) + 1e-300).sum(axis=0)
        found: Floats = (portions * falls).sum(axis=1) @ self._weights
        return found


class _Wearing:
    """One cause in one part: each draw's exposure so far, and its rate of wear to come."""

    def __init__(
        self, cause: FailureCause, row: int, service: LoadHistory, unknown: Floats
    ) -> None:
        self._cause, self._draws = cause, ParametricLife(cause.family, cause.points)
        self._best = float(service.exposure[row]), float(service.rate[row])
        wander = service.wander[row] * _WANDERS
        self._exposure = self._best[0] * np.exp(log_rates(cause, service.past[row], unknown))
        self._rate = self._best[1] * np.exp(log_rates(cause, service.future[row], unknown) + wander)
        self._log_spent = self._draws.log_cumulative_hazard(self._exposure)
        self.spent: Floats = np.exp(np.minimum(self._log_spent, _LONG_SPENT))

    def grid(self) -> Floats:
        """ln(usage) at the best fit's quantiles, moved and stretched to the span of the draws."""
        best, now = (
            ParametricLife(self._cause.family, self._cause.best_point),
            np.array(self._best[0]),
        )
        logs = _log(usage_until(best, now, best.log_cumulative_hazard(now), _LOG_LEVELS))
        middle = _SCORES.searchsorted(0.0)
        left = usage_until(self._draws, self._exposure, self._log_spent, _LOG_LEVELS[middle])
        medians = np.sort(_log(left / self._rate))[[DRAWS // 40, DRAWS // 2, -DRAWS // 40]]
        doubt = np.where(_SCORES < 0, medians[1] - medians[0], medians[2] - medians[1]) / 2
        spread = logs - logs[middle]
        spread = np.sign(spread) * np.hypot(spread, doubt * (_SCORES - _SCORES[middle]))
        grid: Floats = np.clip(medians[1] + spread, -600.0, 600.0) + 1e-9 * np.arange(logs.size)
        return grid

    def further(self, usages: Floats) -> Floats:
        logs = self._draws.log_cumulative_hazard(self._exposure + self._rate * usages)
        return np.maximum(np.exp(np.minimum(logs, 600.0)) - self.spent, 0.0)


def _log(usages: Floats) -> Floats:
    return np.log(np.fmin(np.fmax(usages, 1e-250), 1e250))


def residual_through(log_usages: Floats, survival: Floats) -> ResidualLife:
    """The smooth residual life with this survival at these rising usages."""
    spent = np.maximum.accumulate(-np.log(np.maximum(survival, 1e-300)))
    usable = (spent > 1e-11) & (spent < 600) & (np.diff(spent, prepend=0.0) > 1e-9 * spent)
    if usable.sum() < 2:
        if spent[-1] >= 600:
            return Spent()
        log_usages, spent = log_usages[-1] + np.arange(2.0), max(spent[-1], 1e-11) * np.exp([0, 1])
        usable = np.ones(2, bool)
    return AgedLife(table_through(log_usages[usable], np.log(spent[usable])), 0.0, RESTRICTED_MEAN)


def first_of(one: ResidualLife, other: ResidualLife) -> ResidualLife:
    """The life until either of two independent causes ends it."""
    levels = -np.expm1(-np.exp(_LOG_LEVELS))
    usages = np.minimum(one.quantiles(levels), other.quantiles(levels))
    usages = np.unique(usages[(usages > 0) & np.isfinite(usages)])
    if not usages.size:
        return Spent()
    # The first failure comes sooner than either alone, so the grid starts lower.
    usages = np.append(usages[0] / 2, usages)
    return residual_through(np.log(usages), one.survival(usages) * other.survival(usages))
