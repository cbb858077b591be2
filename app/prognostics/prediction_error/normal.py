"""The life left when the failure age is normal and the part is known to be working."""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

_FARTHEST_SCORE = 1e3  # further past the mean, differences of log survival are rounding error


def failure_chance(start: Floats, end: Floats) -> Floats:
    """1 - Φ(-end)/Φ(-start): of failing by one normal score, having lasted to another."""
    chance: Floats = -np.expm1(log_ndtr(-end) - log_ndtr(-start))
    return chance


class NormalResidual(ResidualLife):
    """S(r) = Φ((mean - age - r)/sd) / Φ((mean - age)/sd)."""

    def __init__(self, mean: float, sd: float, age: float) -> None:
        self._sd = sd
        self._now = min((age - mean) / sd, _FARTHEST_SCORE)
        self._log_survived = float(log_ndtr(-self._now))

    def survival(self, after: Floats) -> Floats:
        survival: Floats = np.exp(log_ndtr(-self._scores(after)) - self._log_survived)
        return survival

    def density(self, after: Floats) -> Floats:
        height: Floats = np.exp(-(self._scores(after) ** 2) / 2 - self._log_survived)
        return height / (self._sd * math.sqrt(2 * math.pi))

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            scores = -ndtri_exp(np.log1p(-probabilities) + self._log_survived)
        usages: Floats = np.maximum(scores - self._now, 0.0) * self._sd
        return usages

    def mean(self) -> float:
        hazard = math.sqrt(2 / math.pi) / float(erfcx(self._now / math.sqrt(2)))
        return (hazard - self._now) * self._sd

    def _scores(self, after: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(self._now + after / self._sd, 1e100)
