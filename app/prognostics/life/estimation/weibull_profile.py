"""The Weibull likelihood, one shape at a time.

With ages divided by the largest age survived, write H = exp(level)·age^shape. At a fixed shape
the log-likelihood is concave in the level, and all the spans survived collapse to one number,
the exposure W = Σ count·(end^shape - start^shape).
"""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.records import LikelihoodTerms
from app.prognostics.values import Floats

_LOG_CERTAIN = 6.0  # With a larger log ΔH, failure within the span is certain to a float.
_LOG_RARE = -40.0  # With a smaller one, its chance is ΔH.


def no_estimate(cause: str) -> CannotFitError:
    return CannotFitError(f"{cause} Add failure records, or give a fixed shape or a prior.")


@dataclass(frozen=True, slots=True, eq=False)
class AtShape:
    """The log-likelihood as a function of the level."""

    constant: float
    exact_failures: float
    log_exposure: float
    log_widths: Floats
    """log(end^shape - start^shape) for each span failed in."""
    counts: Floats

    def log_likelihood(self, levels: Floats) -> Floats:
        total = self.constant + self.exact_failures * levels
        total -= np.exp(np.minimum(levels + self.log_exposure, 700.0))
        if self.counts.size:
            log_hazards = levels[:, np.newaxis] + self.log_widths
            chances = -np.expm1(-np.exp(np.clip(log_hazards, _LOG_RARE, _LOG_CERTAIN)))
            total += (np.log(chances) + np.minimum(log_hazards - _LOG_RARE, 0)) @ self.counts
        return total

    def best_level(self) -> float:
        failures = self.exact_failures + self.counts.sum()
        highest = math.log(failures) - self.log_exposure
        if not self.counts.size:
            return highest
        from scipy.optimize import brentq

        # 1 - x/2 ≤ x/(e^x - 1) ≤ 1 brackets the root of the score.
        widest = max(self.log_exposure, self.log_widths.max() + math.log(self.counts.sum()))
        lowest = math.log(failures / 2) - widest
        return float(brentq(self._score, lowest - 1, highest + 1, xtol=1e-13, maxiter=500))

    def information(self, level: float) -> float:
        """Minus the second derivative in the level."""
        hazards, shares = self._interval_terms(level)
        from_intervals = float((shares * (hazards + shares - 1)) @ self.counts)
        return math.exp(level + self.log_exposure) + from_intervals

    def _score(self, level: float) -> float:
        from_intervals = float(self._interval_terms(level)[1] @ self.counts)
        return self.exact_failures + from_intervals - math.exp(level + self.log_exposure)

    def _interval_terms(self, level: float) -> tuple[Floats, Floats]:
        hazards = np.exp(np.clip(level + self.log_widths, _LOG_RARE, _LOG_CERTAIN))
        return hazards, hazards / np.expm1(hazards)


class WeibullProfile:
    """The records, reduced to what the Weibull likelihood needs."""

    def __init__(self, evidence: LikelihoodTerms) -> None:
        survived, within = evidence.survived, evidence.failed_within
        self.has_intervals = bool(within.count.size)
        self.exact_failures = float(evidence.failure_count.sum())
        if not (self.exact_failures or self.has_intervals):
            raise no_estimate("The records hold no failure after age 0, so no life can be fitted.")
        if not survived.count.size:
            raise no_estimate("No part was seen working over any span of age.")
        self.log_unit = float(np.log(survived.end.max()))
        self.log_failure_ages = float(
            (np.log(evidence.failure_age) - self.log_unit) @ evidence.failure_count
        )
        self._log_ends = np.log(survived.end) - self.log_unit
        self._counts = np.asarray(survived.count, dtype=float)
        self._late = np.flatnonzero(survived.start > 0)
        self._late_gaps = _log_ratio(survived.end[self._late], survived.start[self._late])
        self._squared_log_ends = self._log_ends**2
        self._interval_log_ends = self._interval_gaps = self._interval_counts = np.empty(0)
        if self.has_intervals:
            # Inspections fall on few ages, so many rows share a span.
            spans, which = np.unique([within.start, within.end], axis=1, return_inverse=True)
            self._interval_log_ends = np.log(spans[1]) - self.log_unit
            self._interval_counts = np.bincount(which.ravel(), within.count).astype(float)
            with np.errstate(divide="ignore"):
                self._interval_gaps = _log_ratio(spans[1], spans[0])

    def exposure(self, shape: float) -> tuple[float, float, float]:
        """W and its first two derivatives in the shape."""
        terms = np.exp(shape * self._log_ends)
        terms *= self._counts
        first = second = 0.0
        if self._late.size:
            gaps, at_end = self._late_gaps, terms[self._late]
            watched = at_end * -np.expm1(-shape * gaps)
            at_start = (at_end - watched) * gaps
            first = at_start.sum()
            second = at_start @ (2 * self._log_ends[self._late] - gaps)
            terms[self._late] = watched
        return (
            float(terms.sum()),
            float(first + terms @ self._log_ends),
            float(second + terms @ self._squared_log_ends),
        )

    def at(self, log_shape: float) -> AtShape:
        shape = math.exp(log_shape)
        return AtShape(
            constant=self.exact_failures * log_shape + shape * self.log_failure_ages,
            exact_failures=self.exact_failures,
            log_exposure=math.log(self.exposure(shape)[0]),
            log_widths=shape * self._interval_log_ends
            + np.log(-np.expm1(-shape * self._interval_gaps)),
            counts=self._interval_counts,
        )

    def height(self, log_shape: float) -> float:
        """The profile log-likelihood, up to a constant."""
        at_shape = self.at(log_shape)
        return float(at_shape.log_likelihood(np.array([at_shape.best_level()]))[0])


def _log_ratio(end: Floats, start: Floats) -> Floats:
    """ln(end/start), which keeps its digits for a narrow span and cannot overflow on a wide one."""
    narrow = np.log1p(np.minimum(end - start, start) / np.where(start > 0, start, 1.0))
    return np.where(end < 2 * start, narrow, np.log(end) - np.log(start))
