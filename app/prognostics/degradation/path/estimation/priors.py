"""A population's prior from its traces, by restricted maximum likelihood (REML) in two stages.

Scatter within units gives the diffusion and the noise, and with them each unit's own line and the
covariance Cᵢ of its error. Between units, those lines are normal with covariance Σ + Cᵢ, which
gives Σ free of estimation noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from app.prognostics.degradation.path.traces import Trace
from app.prognostics.degradation.specification import PathParameters
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class PriorEstimate:
    """The prior for a new unit, and the drift of each unit that was seen."""

    parameters: PathParameters
    unit_drifts: Floats


@dataclass(frozen=True, slots=True)
class _Lines:
    """Each unit's (intercept, drift) with its error covariance, at one ratio of the variances."""

    estimates: Floats
    covariances: Floats
    diffusion: float
    noise: float
    deviance: float


class _Increments:
    """All units' increments end to end. Their covariance is tridiagonal, so one solve serves all.

    An increment over Δ has variance σ²Δ + 2R, and covariance -R with its neighbour. A unit's first
    is its first level, with mean θ + β·t and variance σ²t + R.
    """

    def __init__(self, units: Sequence[Trace], age_scale: float, centre: float, scale: float):
        self.steps = np.concatenate([np.diff(u.ages, prepend=0.0) for u in units]) / age_scale
        self.rises = np.concatenate([np.diff(u.values, prepend=centre) for u in units]) / scale
        self.counts = np.array([len(unit.ages) for unit in units])
        self.starts = np.cumsum(self.counts) - self.counts
        self.first = np.zeros(len(self.steps))
        self.first[self.starts] = 1.0
        self.design = np.column_stack([self.first, self.steps])
        self.freedom = len(self.steps) - 2 * len(units)

    def lines(self, log_ratio: float) -> _Lines:
        """Generalised least squares at R/σ² = exp(log_ratio), with σ² profiled out."""
        from scipy.linalg import cho_solve_banded, cholesky_banded

        ratio = math.exp(log_ratio)
        bands = np.array([-ratio * (1.0 - self.first), self.steps + ratio * (2.0 - self.first)])
        factor = cholesky_banded(bands)
        weighted = cho_solve_banded((factor, False), self.design)
        information = np.add.reduceat(weighted[:, :, None] * self.design[:, None, :], self.starts)
        covariances = np.linalg.inv(information)
        moments = np.add.reduceat(weighted * self.rises[:, None], self.starts)
        estimates = np.einsum("nij,nj->ni", covariances, moments)
        errors = self.rises - (self.design * np.repeat(estimates, self.counts, axis=0)).sum(axis=1)
        squares = float((errors * cho_solve_banded((factor, False), errors)).sum())
        diffusion = max(squares / self.freedom, 1e-18)
        deviance = (
            self.freedom * math.log(diffusion)
            + 2.0 * np.log(factor[1]).sum()
            + np.linalg.slogdet(information)[1].sum()
        )
        return _Lines(estimates, covariances * diffusion, diffusion, ratio * diffusion, deviance)

    def best_log_ratio(self) -> float:
        from scipy.optimize import minimize_scalar

        grid = np.linspace(min(math.log(self.steps.mean()) - 9.0, 0.0), 7.0, 14)
        deviances = np.array([self.lines(point).deviance for point in grid])
        # Where the data cannot tell the two apart, diffusion is the cautious reading.
        best = int(np.argmax(deviances <= deviances.min() + 1e-6))
        bounds = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
        found = minimize_scalar(
            lambda point: self.lines(point).deviance,
            bounds=bounds,
            method="bounded",
            options={"xatol": 1e-2},
        )
        return float(found.x)

    def diffusion_freedom(self, log_ratio: float) -> float:
        """Satterthwaite's degrees of freedom, 2/Var(ln σ²): few where noise hides the diffusion."""
        below, at, above = (self.lines(log_ratio + step) for step in (-0.5, 0.0, 0.5))
        curvature = max(4.0 * (below.deviance - 2.0 * at.deviance + above.deviance), 1e-3)
        slope = math.log(above.diffusion / below.diffusion)
        return max(1.0 / (1.0 / self.freedom + slope**2 / curvature), 3.0)


def _population(lines: _Lines) -> tuple[Floats, Floats]:
    """The mean line, and the covariance of a new unit's about it: Σ plus that of the mean."""
    from scipy.optimize import minimize

    own = np.median(np.diagonal(lines.covariances, axis1=1, axis2=2), axis=0)
    spread = np.sqrt(lines.estimates.var(axis=0, ddof=1) + own)
    scales = np.outer(spread, spread)
    estimates = lines.estimates / spread
    errors = lines.covariances / scales + 1e-10 * np.eye(2)

    def solve(root: Floats) -> tuple[float, Floats, Floats]:
        lower = np.array([[root[0], 0.0], [root[1], root[2]]])
        between = lower @ lower.T
        weights = np.linalg.inv(between + errors)
        mean_covariance = np.linalg.inv(weights.sum(axis=0))
        mean = mean_covariance @ np.einsum("nij,nj->i", weights, estimates)
        deviance = (
            np.einsum("ni,nij,nj->", estimates - mean, weights, estimates - mean)
            - np.linalg.slogdet(weights)[1].sum()
            - np.linalg.slogdet(mean_covariance)[1]
        )
        return float(deviance), mean, between + mean_covariance

    def deviance(root: Floats) -> float:
        return solve(root)[0]

    found = minimize(deviance, [0.7, 0.1, 0.7], method="Nelder-Mead", tol=1e-3)
    _, mean, covariance = solve(found.x)
    return mean * spread, covariance * scales


def widening(freedom: float) -> float:
    """The factor on a variance that gives a normal the 95% bounds of Student's t.

    Matching at 90% is too little once samples arrive: a normal pulls an unusual unit toward the
    mean, where the heavy tails of t would let it go.
    """
    return float(stdtrit(freedom, 0.975) / ndtri(0.975)) ** 2


def estimate_prior(units: Sequence[Trace]) -> PriorEstimate:
    """The prior from two or more traces of levels, with more samples among them than two each."""
    age_scale = float(np.median([unit.ages[-1] for unit in units]))
    levels = np.concatenate([unit.values for unit in units])
    centre, scale = float(np.median(levels)), float(levels.std())
    increments = _Increments(units, age_scale, centre, scale)
    log_ratio = increments.best_log_ratio()
    lines = increments.lines(log_ratio)
    mean, covariance = _population(lines)
    between = widening(len(units) - 1) * scale**2
    diffusion = widening(increments.diffusion_freedom(log_ratio)) * lines.diffusion
    correlation = covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1])
    # A few points always lie near some line. Believing it would let the first sample fix the drift.
    correlation *= (len(units) - 2) / (len(units) + 2)
    parameters = PathParameters(
        intercept_mean=float(centre + scale * mean[0]),
        intercept_variance=float(between * covariance[0, 0]),
        drift_mean=float(scale * mean[1] / age_scale),
        drift_variance=float(between * covariance[1, 1] / age_scale**2),
        diffusion_variance=diffusion * scale**2 / age_scale,
        correlation=float(correlation),
        noise_variance=widening(increments.freedom) * lines.noise * scale**2,
    )
    return PriorEstimate(parameters, lines.estimates[:, 1] * scale / age_scale)
