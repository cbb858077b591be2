"""A residual life that is known by its quantiles: what learned and blended models yield."""

from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from app.prognostics.residual import ResidualLife, Spent
from app.prognostics.values import Floats

LEVELS: Floats = np.array(
    [
        0.002,
        0.01,
        0.025,
        0.05,
        0.1,
        0.175,
        0.25,
        0.375,
        0.5,
        0.625,
        0.75,
        0.825,
        0.9,
        0.95,
        0.975,
        0.99,
        0.998,
    ]
)
"""The probabilities at which models are compared, blended and corrected."""
SCORES: Floats = ndtri(LEVELS)

_FAR_SCORE = 38.0  # the normal's tail underflows beyond this
_SMALLEST_STEP = 1e-9
_MEAN_NODES, _MEAN_WEIGHTS = np.polynomial.legendre.leggauss(48)


class TabulatedResidual(ResidualLife):
    """ln(usage) is piecewise linear in the normal score, so each piece and tail is lognormal.

    `elapsed` is usage that the part has survived since the quantiles were worked out.
    """

    def __init__(self, scores: Floats, log_usages: Floats, elapsed: float = 0.0) -> None:
        """`scores` and `log_usages` are finite, and rise strictly."""
        # The slope of a tail is taken over several pieces, since the last alone is noisy.
        span = min(3, len(scores) - 1)
        low = (log_usages[span] - log_usages[0]) / (scores[span] - scores[0])
        high = (log_usages[-1] - log_usages[-1 - span]) / (scores[-1] - scores[-1 - span])
        first = log_usages[0] - low * (_FAR_SCORE + scores[0])
        last = log_usages[-1] + high * (_FAR_SCORE - scores[-1])
        self._scores = np.concatenate(([-_FAR_SCORE], scores, [_FAR_SCORE]))
        self._logs = np.concatenate(([first], log_usages, [last]))
        self._elapsed = elapsed
        self.survived = float(self._unconditional(np.array(elapsed))) if elapsed else 1.0
        """The chance, by the quantiles, of having lasted through `elapsed`."""

    @classmethod
    def through(cls, usages: Floats, elapsed: float = 0.0, scores: Floats = SCORES) -> Self | Spent:
        """The distribution with these quantiles at `LEVELS`. They may be tied, 0 or infinite.

        Infinite ones give way to the tail of the others. Spent: no life is left, or the part has
        outlived all that the quantiles allow.
        """
        finite = np.isfinite(usages)
        usages, scores = np.sort(usages[finite]), scores[finite]
        if len(usages) < 2 or usages[-1] <= 0:
            return Spent()
        logs = np.log(np.maximum(usages, max(usages[-1] * 1e-12, 1e-300)))
        residual = cls(scores, logs + _SMALLEST_STEP * np.arange(len(logs)), elapsed)
        return residual if residual.survived > 1e-280 else Spent()

    def survival(self, after: Floats) -> Floats:
        return np.minimum(self._unconditional(after + self._elapsed) / self.survived, 1.0)

    def density(self, after: Floats) -> Floats:
        usages = np.maximum(after + self._elapsed, 1e-300)
        logs = np.log(usages)
        slopes = np.diff(self._scores) / np.diff(self._logs)
        piece = np.clip(np.searchsorted(self._logs, logs) - 1, 0, len(slopes) - 1)
        scores = np.interp(logs, self._logs, self._scores)
        normal = np.where(np.abs(scores) < _FAR_SCORE, np.exp(-(scores**2) / 2), 0.0)
        density: Floats = normal / np.sqrt(2 * np.pi) * slopes[piece] / usages / self.survived
        return density

    def quantiles(self, probabilities: Floats) -> Floats:
        if self._elapsed:
            scores = -ndtri((1 - probabilities) * self.survived)
        else:
            scores = ndtri(probabilities)
        logs = np.minimum(np.interp(scores, self._scores, self._logs), 700.0)
        usages: Floats = np.maximum(np.exp(logs) - self._elapsed, 0.0)
        return np.where(probabilities > 0, usages, 0.0)

    def mean(self) -> float:
        return float(self.quantiles((_MEAN_NODES + 1) / 2) @ _MEAN_WEIGHTS / 2)

    def _unconditional(self, usages: Floats) -> Floats:
        logs = np.log(np.maximum(usages, 1e-300))
        return ndtr(-np.interp(logs, self._logs, self._scores))
