"""The closed-form full life cycle distribution, CFLC (Sandia)."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from app.errors import InvalidInputError
from app.prognostics.life.families.bathtub import (
    TINY,
    WEAROUT,
    Bathtub,
    log_normal_hazard,
    normal_tail,
)
from app.prognostics.life.family import FRACTION, NOT_NEGATIVE, Parameter
from app.prognostics.values import Floats, Note

_JUST_BEGUN = 1e-7  # In sds. Before it, rounding would swallow the wear-out's cumulative hazard.
_CLOSE, _NEAR = 3e-5, 4e-3  # Newton's last step; the error left is about its square.


class Cflc(Bathtub):
    """Three independent clocks: S = exp(-λt)·(1 - α + α·exp(-Λt))·N(t).

    λ is the random rate, α the defect fraction, Λ the defect rate, and N the survival of a normal
    (μ, σ) truncated at 0. A point is μ, σ, λ, Λ, α, log Φ(μ/σ), and N's hazard at age 0.
    """

    name = "cflc"
    title = "CFLC"
    description = "A bathtub curve of three causes that act at once: defects, chance and wear-out."
    parameters = (
        *WEAROUT,
        Parameter("random_rate", NOT_NEGATIVE, "Random failures for each unit of usage."),
        Parameter("defect_rate", NOT_NEGATIVE, "The failure rate of a defective part."),
        Parameter("defect_fraction", FRACTION, "The share of new parts that are defective."),
    )
    age_powers = (1, 1, -1, -1, 0)
    weak_centre = (1.0, 0.15, 0.4, 40.0, 0.08)
    weak_spread = (1.0, 1.0, 1.5, 1.5, 1.4)

    def log_survival(self, ages: Floats, points: Floats) -> Floats:
        return -_Clocks(ages, points).cumulative_hazard()

    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        return np.log(_Clocks(ages, points).hazard())

    def log_density(self, ages: Floats, points: Floats) -> Floats:
        clocks = _Clocks(ages, points)
        return np.log(clocks.hazard()) - clocks.cumulative_hazard()

    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        targets = np.minimum(np.maximum(log_cumulative_hazards, -600.0), 600.0)
        with np.errstate(all="ignore"):
            if points.ndim == 1:
                values, log_ages = _inverse_table(points.tobytes())
                guess = np.exp(np.interp(targets, values, log_ages))
                ages = _solve(targets, points, guess, _CLOSE)
            else:
                # Posterior draws need fewer digits, until H dwarfs the hazard still to come.
                spent = np.exp(targets)
                tolerance = max(_NEAR / spent.max(initial=1.0) ** 0.5, _CLOSE)
                ages = _solve(targets, points, _first_guess(spent, points), tolerance)
        ends = np.where(targets < 0, 0.0, np.inf)
        return np.where(np.isfinite(log_cumulative_hazards), ages, ends)

    def complete(self, values: Floats) -> Floats:
        score = values[0] / values[1]
        log_kept = log_ndtr(score)
        first_hazard = np.exp(log_normal_hazard(-score, log_kept)) / values[1]
        return np.vstack([values, log_kept, first_hazard])

    def check_together(self, values: Floats) -> None:
        if values[4] > 0 and values[3] == 0:
            raise InvalidInputError(
                "Defective parts need a defect_rate above 0. Give one, or set the "
                "defect_fraction to 0."
            )

    def landmarks(self, point: Floats) -> Floats:
        return 2.0 ** np.arange(-1, 7) / max(point[3], TINY)

    def notes_on(self, point: Floats) -> Iterator[Note]:
        if point[0] < 3 * point[1]:
            yield Note(
                "wearout_truncated",
                "The wearout_mean is under three times the wearout_sd, so wear-out begins at "
                "age 0. The two are then not the mean and sd of the wear-out lives, which are "
                "longer and less spread.",
            )

    def spread_from(self, failures: float, point: Floats) -> Floats:
        """Each clock learns from its own share of the failures. With no defects, Λ is idle."""
        mean, sd, rate, _, defective = point[:5]
        late = (1 - defective) * np.exp(-rate * mean)
        random = 1 - defective - late
        shares = [late * (mean / sd) ** 2, 2 * late, random, defective, defective * (1 - defective)]
        spread: Floats = np.maximum(failures * np.array(shares), TINY) ** -0.5
        spread[3] *= defective > 0
        return spread


class _Clocks:
    """The terms that the hazard and the cumulative hazard share."""

    def __init__(self, ages: Floats, points: Floats) -> None:
        self._ages, self._points = ages, points
        self._score, self._log_tail = normal_tail(ages, points[0], points[1])
        self._lost = points[4] * np.expm1(-ages * points[3])

    def cumulative_hazard(self) -> Floats:
        ages, points = self._ages, self._points
        wear = points[5] - self._log_tail
        begun = ages < _JUST_BEGUN * points[1]
        if begun.any():
            wear = np.where(begun, ages * points[6], wear)
        result: Floats = points[2] * np.minimum(ages, 1e300) - np.log1p(self._lost) + wear
        return result

    def hazard(self) -> Floats:
        points = self._points
        defects = points[3] * (points[4] + self._lost) / (1 + self._lost)
        wear = np.exp(log_normal_hazard(self._score, self._log_tail)) / points[1]
        result: Floats = points[2] + defects + wear + TINY
        return result


def _wearout_age(spent: Floats, points: Floats) -> Floats:
    """The age at which wear-out alone has this cumulative hazard."""
    age = points[0] - points[1] * ndtri_exp(points[5] - spent)
    soon = _JUST_BEGUN * points[1]
    result: Floats = np.where(age > soon, age, np.fmin(spent / points[6], soon))
    return result


def _first_guess(spent: Floats, points: Floats) -> Floats:
    """The earlier of two ages: without wear-out, and with the other clocks held as they are."""
    rate, defect_rate, defective = points[2:5]
    beyond_defects = (spent + np.log1p(-defective)) / rate
    by_defects = -np.log1p(np.expm1(-spent) / defective) / defect_rate
    all_early = spent / (rate + defective * defect_rate)
    early = np.fmin(np.fmax(beyond_defects, all_early), by_defects)
    near = np.minimum(early, np.maximum(points[0] - points[1], points[0] / 2))
    left = spent - rate * near + np.log1p(defective * np.expm1(-defect_rate * near))
    result: Floats = np.fmin(early, _wearout_age(np.maximum(left, spent / 20), points))
    return result


def _solve(targets: Floats, points: Floats, ages: Floats, tolerance: float) -> Floats:
    """Newton's method on log H against log age, bisecting where a step leaves the bracket."""
    log_ages = np.log(np.maximum(ages, TINY))
    low, high = log_ages - 1500.0, log_ages + 1500.0
    reach = 2.0
    for _ in range(120):
        ages = np.exp(log_ages)
        clocks = _Clocks(ages, points)
        spent = np.maximum(clocks.cumulative_hazard(), TINY)
        gap = targets - np.log(spent)
        step = gap * spent / (clocks.hazard() * ages)
        size = np.abs(step)
        if not (np.maximum(size, np.abs(gap)) > tolerance).any():
            return np.exp(log_ages + step)
        below = gap > 0
        low, high = np.where(below, log_ages, low), np.where(below, high, log_ages)
        newton = log_ages + np.copysign(np.fmin(size, reach), gap)
        inside = (size < (high - low) * 0.75) | (high - low > 2 * reach) | (size < 1e-9)
        log_ages = np.where(inside, newton, (low + high) / 2)
        reach = min(reach * 1.5, 100.0)
    return np.exp(log_ages)


@lru_cache(maxsize=256)
def _inverse_table(packed_point: bytes) -> tuple[Floats, Floats]:
    """log H against log age for one point, so close that a single Newton step mostly suffices."""
    point = np.frombuffer(packed_point)
    sparse = np.geomspace(7, 600, 100)
    values = np.concatenate([-sparse[::-1], np.linspace(-6.99, 6.99, 3000), sparse])
    return values, np.log(_solve(values, point, _first_guess(np.exp(values), point), _CLOSE))
