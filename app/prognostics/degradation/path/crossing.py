"""When a rising path with an uncertain level and drift reaches its threshold.

Throughout, g is the gap to the threshold, m and v the drift's mean and variance, σ² the diffusion
and x the usage since the last sample. Callers silence NumPy's floating-point warnings: infinities
are meant here.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, log_ndtr

from app.prognostics.values import Floats

_LOG_ROOT_TWO_PI = 0.5 * math.log(2.0 * math.pi)
_ROOT_HALF = math.sqrt(0.5)
_TINY = 1e-200
_LEVEL_RANGE = 4.8
"""The level is integrated over this many standard deviations on each side."""


class Approach(NamedTuple):
    """A path's position below its threshold. `covariance` is that of level and drift."""

    gap: float
    drift: float
    drift_variance: float
    diffusion: float
    level_variance: float = 0.0
    covariance: float = 0.0

    def typical_usage(self) -> float:
        """The order of magnitude of the usage until crossing."""
        gap = max(self.gap, 0.0) + math.sqrt(self.level_variance)
        speed = max(abs(self.drift), math.sqrt(self.drift_variance), self.diffusion / gap)
        return min(max(gap / speed, 1e-60), 1e60) if speed > 0.0 else 1.0


class CrossingLaw(ABC):
    """The distribution of the usage until crossing, in logs, on one-dimensional arrays."""

    @abstractmethod
    def log_survival(self, usage: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, usage: Floats) -> Floats: ...


class Marginal(CrossingLaw):
    """F = Φ((m·x - g)/s), with s² the level's variance at x (Gebraeel; Lu and Meeker).

    The slope of the score is (a + b·x)/s³. Where that is negative the formula would bring failed
    parts back to life, so F is held level there.
    """

    def __init__(self, approach: Approach) -> None:
        gap, drift, drift_variance, diffusion, level_variance, covariance = approach
        self._approach = approach
        self._growth = 2.0 * covariance + diffusion
        self._a = a = drift * level_variance + gap * self._growth / 2.0
        self._b = b = drift * self._growth / 2.0 + gap * drift_variance
        self._last = max(-a / b, 0.0) if b < 0.0 else 0.0 if a < 0.0 and b == 0.0 else math.inf
        self._first = min(-a / b, 1e100) if a < 0.0 < b else 0.0

    def _score_and_variance(self, usage: Floats) -> tuple[Floats, Floats]:
        path = self._approach
        usage = np.minimum(np.maximum(usage, self._first), self._last)
        variance = path.level_variance + usage * (self._growth + path.drift_variance * usage)
        variance = np.maximum(variance, _TINY)
        score = (path.drift * usage - path.gap) / np.sqrt(variance)
        return np.minimum(score, 1e150), variance

    def log_survival(self, usage: Floats) -> Floats:
        return np.asarray(log_ndtr(-self._score_and_variance(usage)[0]))

    def log_density(self, usage: Floats) -> Floats:
        score, variance = self._score_and_variance(usage)
        slope = np.log(np.maximum(self._a + self._b * usage, 0.0)) - 1.5 * np.log(variance)
        return np.asarray(slope - 0.5 * score * score - _LOG_ROOT_TWO_PI)


@cache
def _hermite_nodes(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes[:, None], np.log(weights / weights.sum())[:, None]


def _level_nodes(gap: float, blur: float) -> tuple[Floats, Floats]:
    """Columns of nodes and log weights for a standard normal level that lies below `gap`.

    `blur` is how far the path will wander before it crosses, in the same unit. Nodes must lie
    closer than that, or the density would ripple.
    """
    if gap > 8.0 and blur > 4.0:
        return _hermite_nodes(3 if blur > 8.0 else 5)
    top = min(gap, _LEVEL_RANGE)
    spacing = min(max(1.2 * blur, 0.1), 1.2 if top == _LEVEL_RANGE else 0.3)
    count = math.ceil((top + _LEVEL_RANGE) / spacing)
    width = (top + _LEVEL_RANGE) / count
    nodes = (np.arange(count) * width + (width / 2.0 - _LEVEL_RANGE))[:, None]
    exponents = -0.5 * nodes * nodes
    return nodes, exponents - math.log(np.exp(exponents).sum())


class FirstPassage(CrossingLaw):
    """The first passage of Brownian motion with a normal drift, averaged over the present level.

    With s² = v·x² + σ²·x, z = (m·x - g)/s and y = z + 2gs/(σ²x),
    F = Φ(z) + exp(2mg/σ² + 2vg²/σ⁴)·Φ(-y) and f = g·φ(z)/(x·s). The exponential equals
    φ(z)/φ(y), so S = Φ(-z)·(1 - M(y)/M(z)) with M Mills's ratio, which cannot overflow.
    """

    def __init__(self, approach: Approach) -> None:
        self._diffusion = approach.diffusion
        self._variance = approach.drift_variance
        self._gap: float | Floats = approach.gap
        self._drift: float | Floats = approach.drift
        self._log_weights: Floats | None = None
        self._recedes = approach.drift < 0.0
        if approach.level_variance > 1e-12 * approach.gap**2:
            self._spread_over_levels(approach)

    def _spread_over_levels(self, approach: Approach) -> None:
        """Take several possible levels, each with the drift that it implies."""
        deviation = math.sqrt(approach.level_variance)
        slope = approach.covariance / deviation
        self._variance = max(approach.drift_variance - slope * slope, 0.0)
        usage = approach.typical_usage()
        blur = math.sqrt(usage * (self._variance * usage + self._diffusion))
        nodes, self._log_weights = _level_nodes(
            approach.gap / deviation, blur / (deviation + abs(slope) * usage)
        )
        self._gap = approach.gap - deviation * nodes
        self._drift = approach.drift + slope * nodes
        self._recedes = approach.drift < _LEVEL_RANGE * abs(slope)

    def _average(self, logs: Floats) -> Floats:
        if self._log_weights is None:
            return logs
        logs = logs + self._log_weights
        largest = np.maximum(logs.max(axis=0), -1e300)
        return np.asarray(largest + np.log(np.exp(logs - largest).sum(axis=0)))

    def log_survival(self, usage: Floats) -> Floats:
        usage = np.maximum(usage, 1e-100)
        rate = self._variance * usage + self._diffusion
        spread = np.sqrt(rate * usage)
        score = np.minimum((self._drift * usage - self._gap) / spread, 1e150)
        mirrored = score + (2.0 / self._diffusion * self._gap) * (rate / spread)
        returned = erfcx(_ROOT_HALF * mirrored) / erfcx(_ROOT_HALF * score)
        if self._recedes:
            # Both Mills's ratios overflow once the path has all but surely drifted away.
            pull = self._gap / self._diffusion
            limit = np.exp(2.0 * pull * (self._drift + self._variance * pull))
            returned = np.where(mirrored < -8.0, limit, returned)
        return self._average(log_ndtr(-score) + np.log1p(-np.minimum(returned, 1.0 - 1e-16)))

    def log_density(self, usage: Floats) -> Floats:
        usage = np.maximum(usage, 1e-100)
        spread = np.sqrt((self._variance * usage + self._diffusion) * usage)
        score = (self._drift * usage - self._gap) / spread
        factor = np.log(self._gap) - np.log(usage * spread) - _LOG_ROOT_TWO_PI
        return self._average(factor - 0.5 * score * score)


def first_passage(approach: Approach) -> CrossingLaw:
    """A path that hardly wanders does not cross and come back, so the marginal form is its law."""
    usage = approach.typical_usage()
    wander = approach.diffusion * usage
    if approach.diffusion < 1e-100 or wander < 0.005 * approach.level_variance:
        return Marginal(approach)
    # A rising path first crosses as if its threshold were σ²/2m nearer. Where that is under a
    # thousandth of its spread, integrating over the level would buy nothing.
    drift, variance = approach.drift, approach.level_variance
    if variance and drift > 4.0 * math.sqrt(approach.drift_variance):
        variance += wander + usage * (2.0 * approach.covariance + approach.drift_variance * usage)
        if approach.diffusion < 2e-3 * drift * math.sqrt(max(variance, 0.0)):
            return Marginal(approach)
    return FirstPassage(approach)


CROSSINGS: Mapping[str, Callable[[Approach], CrossingLaw]] = {
    "first_passage": first_passage,
    "marginal": Marginal,
}
