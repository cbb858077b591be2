"""The posterior predictive life of any family, compiled to a table."""

import numpy as np

from app.prognostics.life.family import HazardForm, Posterior
from app.prognostics.values import Floats

_FIRST_HAZARD, _LAST_HAZARD = 1e-12, 30.0
_LARGEST_LOG_AGE = 690.0
_MOST_HALVINGS, _MOST_KNOTS = 24, 1200
_FLATTEST = 1e-9


class PredictiveTable:
    """log H against log age, as a quadratic spline through given values and slopes.

    Each gap between knots is two parabolas (Schumaker, 1983), so the hazard is continuous and the
    inverse is exact. Past either end the curve runs straight, which is a Weibull tail.
    """

    def __init__(self, knots: Floats) -> None:
        """`knots` has three rows: log age, log H, and the slope of the one against the other."""
        self.knots = knots
        log_ages, values, slopes = np.repeat(knots, 2, axis=1)[:, :-1]
        half_gaps = np.diff(knots[0]) / 2
        slopes[1::2] = _middle_slopes(knots[:, :-1], knots[:, 1:])
        log_ages[1::2] += half_gaps
        values[1::2] += half_gaps * (knots[2, :-1] + slopes[1::2]) / 2
        bends = np.append(np.diff(slopes) / np.diff(log_ages) / 2, 0.0)
        pieces = np.array([log_ages, np.maximum.accumulate(values), slopes, bends])
        self._pieces = np.column_stack([np.append(knots[:, 0], 0.0), pieces])
        self._log_ages, self._values = pieces[0], pieces[1]

    def log_cumulative_hazard(self, ages: Floats) -> Floats:
        return self._value_and_slope(np.log(ages))[0]

    def log_hazard(self, ages: Floats) -> Floats:
        """h = H·slope/age."""
        positive = ages > 0
        log_ages = np.log(np.where(positive, ages, 1.0))
        value, slope = self._value_and_slope(log_ages)
        at_zero = np.inf if self.knots[2, 0] < 1 else -np.inf
        return np.where(positive, value + np.log(slope) - log_ages, at_zero)

    def age_at(self, log_cumulative_hazards: Floats) -> Floats:
        piece = self._values.searchsorted(log_cumulative_hazards)
        start, value, slope, bend = self._pieces.take(piece, axis=1)
        rise = _finite(log_cumulative_hazards - value)
        end_slope = np.sqrt(np.maximum(slope * slope + 4 * bend * rise, 0.0))
        ages: Floats = np.exp(start + 2 * rise / (slope + end_slope))
        return ages

    def _value_and_slope(self, log_ages: Floats) -> tuple[Floats, Floats]:
        start, value, slope, bend = self._pieces.take(self._log_ages.searchsorted(log_ages), axis=1)
        run = _finite(log_ages - start)
        turn = bend * run
        return value + run * (slope + turn), slope + 2 * turn


def table_through(log_ages: Floats, log_hazards: Floats) -> PredictiveTable:
    """From values of log H alone, which rise strictly."""
    gaps = log_ages[1:] - log_ages[:-1]
    secants = np.maximum((log_hazards[1:] - log_hazards[:-1]) / gaps, _FLATTEST)
    before, after = secants[:-1], secants[1:]
    inner = (before * gaps[1:] + after * gaps[:-1]) / (gaps[1:] + gaps[:-1])
    slopes = [secants[:1], np.minimum(inner, 1.9 * np.minimum(before, after)), secants[-1:]]
    return PredictiveTable(np.array([log_ages, log_hazards, np.concatenate(slopes)]))


def compile_draws(family: HazardForm, draws: Floats) -> PredictiveTable:
    """From draws of equal weight. Their sampling error is larger than that of the table."""
    even = np.full(draws.shape[1], -np.log(draws.shape[1]))
    return compile_predictive(family, Posterior(draws, even, draws, slope_tolerance=2e-3))


def compile_predictive(family: HazardForm, posterior: Posterior) -> PredictiveTable:
    """Tabulate S(age) = Σ weight·S(age | point), halving each gap until its slope is right."""
    with np.errstate(divide="ignore", over="ignore"):
        knots = _knots_at(family, posterior, _first_log_ages(family, posterior))
        first = max(int((knots[1] < np.log(_FIRST_HAZARD)).sum()) - 1, 0)
        last = int((knots[1] < np.log(_LAST_HAZARD)).sum())
        knots = knots[:, first : last + 1]
        left, right = knots[:, :-1], knots[:, 1:]
        for _ in range(_MOST_HALVINGS):
            if not left.size or knots.shape[1] + left.shape[1] > _MOST_KNOTS:
                break
            middle = _knots_at(family, posterior, (left[0] + right[0]) / 2)
            knots = np.hstack([knots, middle])
            error = np.abs(_middle_slopes(left, right) / middle[2] - 1)
            # The error falls with the square of the gap, and the gap has just been halved.
            allowed = posterior.slope_tolerance * _slack(left[1], right[1])
            rough = (error / 4 > allowed) & (left[1] < np.log(_LAST_HAZARD))
            left = np.hstack([left[:, rough], middle[:, rough]])
            right = np.hstack([middle[:, rough], right[:, rough]])
    knots = knots[:, np.unique(knots[0], return_index=True)[1]]
    return PredictiveTable(knots[:, : int((knots[1] < np.log(_LAST_HAZARD)).sum()) + 1])


def _first_log_ages(family: HazardForm, posterior: Posterior) -> Floats:
    """Ages close together around the typical life, and ever further apart away from it."""
    lives = np.log(family.age_at(np.array([[-1.0], [0.0]]), posterior.draws))
    early, typical = np.median(np.clip(lives, -_LARGEST_LOG_AGE, _LARGEST_LOG_AGE), axis=1)
    log_ages = typical + max(typical - early, 1e-6) * np.sinh(np.linspace(-10, 10, 41))
    return np.unique(np.clip(log_ages, -_LARGEST_LOG_AGE, _LARGEST_LOG_AGE))


def _knots_at(family: HazardForm, posterior: Posterior, log_ages: Floats) -> Floats:
    # A few ages at a time keep the work within the processor's cache.
    batches = np.array_split(log_ages, -(-log_ages.size * posterior.log_weights.size // 16_000))
    return np.hstack([_mix(family, posterior, batch) for batch in batches if batch.size])


def _mix(family: HazardForm, posterior: Posterior, log_ages: Floats) -> Floats:
    ages = np.exp(log_ages)[:, np.newaxis]
    spent = np.exp(np.clip(family.log_cumulative_hazard(ages, posterior.points), -600, 600))
    log_surviving = posterior.log_weights - spent
    top = log_surviving.max(axis=1)
    log_surviving -= top[:, np.newaxis]
    surviving = np.exp(np.maximum(log_surviving, -600)).sum(axis=1)
    failed = -np.expm1(-spent) @ np.exp(posterior.log_weights)
    # Each form keeps its digits on its own side of the median.
    total = np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -top - np.log(surviving))
    log_rates = family.log_hazard(ages, posterior.points) + log_ages[:, np.newaxis]
    rate = np.exp(np.clip(log_surviving + log_rates, -600, 600)).sum(axis=1) / surviving
    return np.array([log_ages, np.log(total), np.maximum(rate / total, _FLATTEST)])


def _middle_slopes(left: Floats, right: Floats) -> Floats:
    """The slope halfway between two knots with which two parabolas join them."""
    secant = (right[1] - left[1]) / (right[0] - left[0])
    slopes: Floats = np.maximum(2 * secant - (left[2] + right[2]) / 2, _FLATTEST)
    return slopes


def _slack(left_value: Floats, right_value: Floats) -> Floats:
    """Looser where under one part in a million has failed, or is left."""
    rarity = np.maximum(np.exp(np.minimum(left_value, 4.0)), -right_value)
    slack: Floats = np.exp(np.clip(rarity - 14, 0, 5))
    return slack


def _finite(values: Floats) -> Floats:
    """Keep 0·∞ out of the straight ends, with a size that still exponentiates to 0 or ∞."""
    return np.minimum(np.maximum(values, -1e100), 1e100)
