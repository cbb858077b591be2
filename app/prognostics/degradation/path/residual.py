"""The residual life of a path that has lasted some usage since its last sample."""

import math
from bisect import bisect_left

import numpy as np
from scipy.special import ndtr, ndtri, ndtri_exp

from app.prognostics.degradation.path.crossing import CrossingLaw
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

MATERIAL_CHANCE = 1e-4
"""Above this chance of never crossing, the mean is reported as infinite."""

# Logs of usage over the typical usage: close together near 0, and out to 1e±17.
_GRID = 0.3 * np.sinh(np.linspace(-5.6, 5.6, 41))
_GRID_LOGS: list[float] = _GRID.tolist()
_GRID_FACTORS = np.exp(_GRID)
_NUDGE = 1e-6
_FAR = 1e100
_MEAN_KNOTS = ndtr(np.linspace(-6.0, 6.0, 25))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class PathResidual(ResidualLife):
    """S(elapsed + x)/S(elapsed) for a crossing law S, worked in logs."""

    def __init__(self, law: CrossingLaw, elapsed: float, typical_usage: float) -> None:
        self._law = law
        self._elapsed = elapsed
        self._scale = typical_usage
        # One evaluation serves the conditioning, the limit and every quantile's bracket.
        usage = _GRID_FACTORS * typical_usage + elapsed
        usage[0] = elapsed
        with np.errstate(all="ignore"):
            logs = law.log_survival(usage)
        self.log_survived = float(logs[0])
        """The log of the chance that the law gave to lasting until now."""
        self._grid_logs = np.minimum.accumulate(logs - self.log_survived)

    def _log_survival(self, after: Floats) -> Floats:
        return np.minimum(self._law.log_survival(after + self._elapsed) - self.log_survived, 0.0)

    def survival(self, after: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = self._log_survival(np.minimum(after, _FAR).ravel())
            return np.exp(logs).reshape(np.shape(after))

    def density(self, after: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = self._law.log_density(np.minimum(after, _FAR).ravel() + self._elapsed)
            return np.exp(np.minimum(logs - self.log_survived, 700.0)).reshape(np.shape(after))

    def never_fails(self) -> float:
        return math.exp(self._grid_logs[-1])

    def quantiles(self, probabilities: Floats) -> Floats:
        """Newton's method within brackets, on normal score against log usage: nearly a line."""
        targets: list[float] = ndtri(probabilities).ravel().tolist()
        scores: list[float] = (-ndtri_exp(self._grid_logs)).tolist()
        answers = [0.0] * len(targets)
        searches = []
        for index, target in enumerate(targets):
            above = bisect_left(scores, target)
            if above == len(scores) or target == math.inf:
                answers[index] = math.inf
            elif above > 0:
                low, high = _GRID_LOGS[above - 1], _GRID_LOGS[above]
                rise = scores[above] - scores[above - 1]
                share = (target - scores[above - 1]) / rise if rise < math.inf else 0.5
                searches.append((index, low, low + share * (high - low), high))
        with np.errstate(all="ignore"):
            for attempt in range(60):
                if not searches:
                    break
                searches = self._refine(searches, targets, answers, newton=attempt < 12)
        return np.array(answers).reshape(np.shape(probabilities))

    def _refine(
        self,
        searches: list[tuple[int, float, float, float]],
        targets: list[float],
        answers: list[float],
        *,
        newton: bool,
    ) -> list[tuple[int, float, float, float]]:
        """Improve every answer by one step, and return the searches that are still open."""
        points = [search[2] + nudge for search in searches for nudge in (0.0, _NUDGE)]
        scores = (-ndtri_exp(self._log_survival(self._scale * np.exp(points)))).tolist()
        still_open = []
        for (index, low, guess, high), score, nudged in zip(
            searches, scores[::2], scores[1::2], strict=True
        ):
            miss = targets[index] - score
            low, high = (guess, high) if miss > 0.0 else (low, guess)
            rise = nudged - score
            step = miss * _NUDGE / rise if newton and 0.0 < rise < math.inf else math.inf
            if low <= guess + step <= high:
                guess += step
                settled = abs(step) < 1e-3 and abs(miss) < 3e-3
            else:
                guess = (low + high) / 2.0
                settled = high - low < 1e-8
            answers[index] = self._scale * math.exp(guess)
            if not settled:
                still_open.append((index, low, guess, high))
        return still_open

    def mean(self) -> float:
        """The integral of survival, up to where it falls to twice the chance of never crossing.

        A normal drift can always be near 0, so the strict mean does not exist. The cut leaves out
        only that tail, and above `MATERIAL_CHANCE` no finite figure is given.
        """
        never = self.never_fails()
        if never > MATERIAL_CHANCE:
            return math.inf
        probabilities = np.minimum(_MEAN_KNOTS, 1.0 - 2.0 * never)
        knots = np.concatenate([[0.0], self.quantiles(probabilities)])
        if knots[-1] > 1e12 * self._scale:
            return math.inf
        widths = np.diff(knots)
        survival = self.survival(knots[:-1, None] + widths[:, None] * (_NODES + 1.0) / 2.0)
        return float(widths @ survival @ _WEIGHTS / 2.0)
