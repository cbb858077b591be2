"""The combined lifecycle distribution, CMBL (Campbell and Longsine, Sandia)."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri_exp

from app.errors import InvalidInputError
from app.prognostics.life.families.bathtub import (
    TINY,
    WEAROUT,
    Bathtub,
    log_normal_hazard,
    normal_tail,
)
from app.prognostics.life.family import FRACTION, NOT_NEGATIVE, Parameter
from app.prognostics.values import Floats


class Cmbl(Bathtub):
    """Three sections of age, one after another.

    Burn-in, to t1, has the hazard m·t + b and takes the fraction F1. Random failure, to t2, has
    the density λ·exp(-λt) and takes F2. Wear-out has the density A·φ((t - μ)/σ)/σ. λ makes the
    density continuous at t2. A point is μ, σ, F1, t1, F2, λ, t2, log A, and b.
    """

    name = "cmbl"
    title = "CMBL"
    description = "A bathtub curve in three stages: burn-in, then random failure, then wear-out."
    parameters = (
        *WEAROUT,
        Parameter("burn_in_fraction", FRACTION, "The share of parts that fail during burn-in."),
        Parameter("burn_in_duration", NOT_NEGATIVE, "The age at which burn-in ends."),
        Parameter("random_fraction", FRACTION, "The share of parts that fail at random."),
    )
    age_powers = (1, 1, 0, 1, 0)
    weak_centre = (1.0, 0.15, 0.1, 0.05, 0.3)
    weak_spread = (1.0, 1.0, 1.4, 1.2, 1.4)

    def log_survival(self, ages: Floats, points: Floats) -> Floats:
        mean, sd, early, duration, _, rate, start, log_area, intercept = points
        young = np.minimum(ages, duration)
        burn_in = young * (young / np.maximum(duration, TINY) * (intercept - rate) / 2 - intercept)
        waited = np.minimum(np.maximum(ages, duration), start) - duration
        random = np.log1p(np.exp(-rate * duration) * np.expm1(-rate * waited) - early)
        wearout = np.minimum(log_area + normal_tail(ages, mean, sd)[1], random)
        result: Floats = np.where(
            ages < duration, burn_in, np.where(ages <= start, random, wearout)
        )
        return result

    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        mean, sd, early, duration, _, rate, start, _, intercept = points
        share = np.minimum(ages, duration) / np.maximum(duration, TINY)
        remaining = np.exp(-rate * np.minimum(np.maximum(ages, duration), start))
        random = rate * remaining / (1 - early - np.exp(-rate * duration) + remaining)
        before = np.log(np.where(ages < duration, intercept * (1 - share) + rate * share, random))
        wearout = log_normal_hazard(*normal_tail(ages, mean, sd)) - np.log(sd)
        result: Floats = np.where(ages <= start, before, wearout)
        return result

    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        mean, sd, early, duration, middle, rate, start, log_area, intercept = points
        spent = np.exp(log_cumulative_hazards)
        failed = -np.expm1(-spent)
        with np.errstate(invalid="ignore"):  # Each form is undefined outside its own section.
            fall = (1 - rate / intercept) / (intercept * duration)
            burn_in = 2 * spent / intercept / (1 + np.sqrt(np.maximum(1 - 2 * fall * spent, 0)))
            random = duration - np.log1p((early - failed) * np.exp(rate * duration)) / rate
        wearout = np.maximum(mean - sd * ndtri_exp(np.minimum(-spent - log_area, 0)), start)
        result: Floats = np.where(
            failed < early, burn_in, np.where(failed <= early + middle, random, wearout)
        )
        return result

    def complete(self, values: Floats) -> Floats:
        mean, sd, early, duration, middle = values
        rate = np.exp(_log_random_rate(values))
        start = _wearout_start(rate, duration, middle)
        log_area = np.log1p(-early - middle) - normal_tail(start, mean, sd)[1]
        intercept = np.where(duration > 0, -2 * np.log1p(-early) / duration - rate, rate)
        return np.vstack([values, rate, start, log_area, intercept])

    def check_together(self, values: Floats) -> None:
        early, duration, middle = values[2:].tolist()
        if early + middle >= 1:
            raise InvalidInputError(
                f"The burn_in_fraction and random_fraction add up to {early + middle:.4g}, which "
                f"leaves no part to wear out. Keep the random_fraction below {1 - early:.4g}, or "
                f"the burn_in_fraction below {1 - middle:.4g}."
            )
        if (early == 0) != (duration == 0):
            raise InvalidInputError(
                "A burn-in needs both a burn_in_fraction and a burn_in_duration above 0. "
                f"Set both to 0 for none. {_cures(values)}".strip()
            )
        if np.isnan(_log_random_rate(values[:, np.newaxis])[0]):
            raise InvalidInputError(
                "The burn-in is too long for the few parts that fail in it: no random failure rate "
                "joins it to the wear-out, unless the hazard were to rise during burn-in. "
                f"{_cures(values)}".strip()
            )

    def landmarks(self, point: Floats) -> Floats:
        return np.array([point[3] / 2, point[3], point[6]])

    def derived(self, point: Floats) -> dict[str, float]:
        duration, _, rate, start, log_area, intercept = point[3:].tolist()
        return super().derived(point) | {
            "random_rate": rate,
            "wearout_start": start,
            "area_factor": math.exp(min(log_area, 709.0)),
            "burn_in_slope": (rate - intercept) / duration if duration else 0.0,
            "burn_in_intercept": intercept,
        }

    def spread_from(self, failures: float, point: Floats) -> Floats:
        """Each section learns from its own share of the failures."""
        mean, sd, early, _, middle = point[:5]
        late = 1 - early - middle
        information = [late * (mean / sd) ** 2, 2 * late, early * (1 - early), early]
        result: Floats = (
            np.maximum(failures * np.array([*information, middle * (1 - middle)]), TINY) ** -0.5
        )
        return result


def _wearout_start(rate: Floats, duration: Floats, middle: Floats) -> Floats:
    """t2 = -ln(exp(-λ·t1) - F2)/λ. An F2 of 0 is floored so that λ never underflows."""
    result: Floats = (
        duration - np.log1p(-np.maximum(middle, 1e-200) * np.exp(rate * duration)) / rate
    )
    return result


def _mismatch(log_rate: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The log of the density just before t2 over that just after, and its slope in log λ."""
    mean, sd, early, duration, middle = values
    rate = np.exp(log_rate)
    start = _wearout_start(rate, duration, middle)
    score, log_tail = normal_tail(start, mean, sd)
    log_hazard = log_normal_hazard(score, log_tail)
    gap = log_rate - rate * start - np.log1p(-early - middle) - log_hazard + np.log(sd)
    pull = duration * np.exp(rate * (start - duration))
    bend = np.where(score > 100, 1 / score, np.exp(log_hazard) - score)
    return gap, 1 - rate * pull + bend * (start - pull) / sd


def _log_random_rate(values: Floats) -> Floats:
    """The root of the mismatch with m ≤ 0, by Newton's method within a bracket; else NaN."""
    mean, sd, early, duration, middle = values
    taken = -np.log1p(-np.maximum(middle, 1e-200))
    low = np.log(np.minimum(np.maximum(middle, 1e-200) / (mean + sd), (1 - early - middle) / sd))
    flat_burn_in = -np.log1p(-early) / duration
    high = np.log(np.where(duration > 0, flat_burn_in, np.maximum(taken / mean, 1 / sd)))
    short = ~(_mismatch(high, values)[0] >= 0)
    if short.any():
        # After a heavy burn-in the mismatch can rise through 0 and fall back.
        trials = high[short] + np.log(np.arange(1, 12) / 12)[:, np.newaxis]
        above = _mismatch(trials, values[:, short])[0] >= 0
        first = trials[above.argmax(axis=0), np.arange(above.shape[1])]
        high[short] = np.where(above.any(axis=0), first, np.nan)
    guess = np.log(taken / np.maximum(mean - 2 * sd - duration, sd * taken * 3))
    result = np.minimum(np.maximum(guess, low), high)
    active = np.flatnonzero(np.isfinite(result))
    for _ in range(200):
        if not active.size:
            break
        now = result[active]
        gap, slope = _mismatch(now, values[:, active])
        low[active] = lower = np.where(gap < 0, now, low[active])
        high[active] = upper = np.where(gap < 0, high[active], now)
        newton = now - gap / slope
        inside = (newton >= lower) & (newton <= upper)
        result[active] = np.where(inside, newton, (lower + upper) / 2)
        active = active[~(inside & (np.abs(gap) < 1e-6)) & (upper - lower > 1e-13)]
    found: Floats = result
    return found


def _cures(values: Floats) -> str:
    """For each burn-in input, the range that works while the other inputs stay as they are."""
    odds = np.exp(np.linspace(-25, 25, 501))
    trials = {2: (1 - values[4]) * odds / (1 + odds), 3: values[0] * odds}
    cures = []
    for row, grid in trials.items():
        works = _works(values, row, grid) & (values[5 - row] > 0)
        if works.any():
            first = int(works.argmax())
            last = first + int(np.append(works[first:], False).argmin()) - 1
            lower = _edge(values, row, grid[first], grid[first - 1]) if first else 0.0
            upper = _edge(values, row, grid[last], grid[min(last + 1, grid.size - 1)])
            cures.append(f"a {Cmbl.parameters[row].name} between {lower:.4g} and {upper:.4g}")
    if not cures:
        return "Shorten the burn-in to well below the wearout_mean, and raise its fraction."
    return f"With the other inputs as they are, {' or '.join(cures)} would work."


def _works(values: Floats, row: int, trials: Floats) -> NDArray[np.bool_]:
    varied = np.repeat(values[:, np.newaxis], trials.size, axis=1)
    varied[row] = trials
    return np.isfinite(_log_random_rate(varied))


def _edge(values: Floats, row: int, working: float, failing: float) -> float:
    """The last working value on the way, drawn in so that it still works when rounded."""
    trials = np.linspace(working, failing, 200)
    edge = float(trials[int(np.append(_works(values, row, trials), False).argmin()) - 1])
    return edge * (1.0006 if failing < working else 0.9994)
