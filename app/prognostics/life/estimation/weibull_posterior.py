"""The Weibull posterior under the prior 1/(shape·scale), by quadrature."""

import math
from collections.abc import Callable

import numpy as np

from app.prognostics.life.estimation.weibull_estimate import WeibullEstimate
from app.prognostics.life.estimation.weibull_profile import AtShape, WeibullProfile
from app.prognostics.life.family import Posterior
from app.prognostics.values import Floats

_SHAPES, _LEVELS = 96, 64
_NEGLIGIBLE = 24.0  # The grid ends where the log-likelihood has fallen by this much.
_DRAWS, _LATTICE_STEP = 987, 610  # Fibonacci numbers, which give the most even lattice.
# Gregory's end correction: the limits on the shape can cut the posterior where it is not small.
_END_WEIGHTS = np.array([[95 / 288], [317 / 240], [23 / 30], [793 / 720], [157 / 160]])


def weibull_posterior(profile: WeibullProfile, estimate: WeibullEstimate) -> Posterior:
    """The trapezoid rule on a grid that is even in log shape and, at each shape, in the level.

    The level is integrated numerically because it has no closed form with interval failures.
    In these coordinates the prior is 1/shape.
    """
    log_shapes = _shape_grid(profile, estimate)
    levels, log_weights = np.empty((2, _SHAPES, _LEVELS))
    for row, log_shape in enumerate(log_shapes):
        at_shape = profile.at(log_shape)
        levels[row] = level_grid(at_shape)
        log_cell = math.log(levels[row, 1] - levels[row, 0]) - log_shape
        log_weights[row] = at_shape.log_likelihood(levels[row]) + log_cell
    log_weights -= log_weights.max()
    draws = _points(profile, *_lattice(log_shapes, levels, log_weights))
    log_weights[: _END_WEIGHTS.size] += np.log(_END_WEIGHTS)
    log_weights[-_END_WEIGHTS.size :] += np.log(_END_WEIGHTS[::-1])
    kept = log_weights > -_NEGLIGIBLE
    return Posterior(
        points=_points(profile, log_shapes[np.nonzero(kept)[0]], levels[kept]),
        log_weights=log_weights[kept] - math.log(np.exp(log_weights[kept]).sum()),
        draws=draws,
    )


def _points(profile: WeibullProfile, log_shapes: Floats, levels: Floats) -> Floats:
    return np.array([log_shapes, profile.log_unit - levels * np.exp(-log_shapes)])


def _shape_grid(profile: WeibullProfile, estimate: WeibullEstimate) -> Floats:
    # With one failure, or with every part entering late, the posterior has infinite weight
    # near shape 0. So shapes are held to a range wide of both engineering practice and the fit.
    lowest = math.log(min(0.2, estimate.shape / 5))
    highest = math.log(max(100.0, estimate.shape * 8))
    best = math.log(estimate.shape)
    step = min(6 * estimate.log_shape_error, 1.0)
    return np.linspace(
        _edge(profile.height, best, -step, best - lowest),
        _edge(profile.height, best, step, highest - best),
        _SHAPES,
    )


def _edge(height: Callable[[float], float], top: float, step: float, furthest: float) -> float:
    floor = height(top) - _NEGLIGIBLE
    while abs(step) < furthest and height(top + step) > floor:
        step *= 1.25
    return top + math.copysign(min(abs(step), furthest), step)


def level_grid(at_shape: AtShape) -> Floats:
    best = at_shape.best_level()
    steps = 3 / math.sqrt(max(at_shape.information(best), 1.0)) * 1.2 ** np.arange(28)
    heights = at_shape.log_likelihood(np.concatenate([[best], best - steps, best + steps]))
    matters = (heights[1:] > heights[0] - _NEGLIGIBLE).reshape(2, -1)
    down, up = steps[np.minimum(matters.sum(axis=1), steps.size - 1)]
    return np.linspace(best - down, best + up, _LEVELS)


def _lattice(log_shapes: Floats, levels: Floats, log_weights: Floats) -> tuple[Floats, Floats]:
    """Evenly spread draws: a lattice passed through the marginal and conditional quantiles."""
    index = np.arange(_DRAWS)
    shape_shares = (index + 0.5) / _DRAWS
    level_shares = (index * _LATTICE_STEP % _DRAWS + 0.5) / _DRAWS
    rows = np.arange(_SHAPES, dtype=float)
    position = _quantiles(rows, np.logaddexp.reduce(log_weights, axis=1), shape_shares)
    below = np.minimum(position.astype(int), _SHAPES - 2)
    by_row = np.array(
        [_quantiles(*row, level_shares) for row in zip(levels, log_weights, strict=True)]
    )
    lower, upper = by_row[below, index], by_row[below + 1, index]
    return np.interp(position, rows, log_shapes), lower + (position - below) * (upper - lower)


def _quantiles(grid: Floats, log_density: Floats, shares: Floats) -> Floats:
    # On the grid itself the cumulative sum would widen the distribution by about a percent.
    fine = np.linspace(grid[0], grid[-1], 4 * grid.size)
    density = np.exp(np.interp(fine, grid, log_density - log_density.max()))
    cumulative = np.concatenate([[0.0], np.cumsum(density[1:] + density[:-1])])
    result: Floats = np.interp(shares * cumulative[-1], cumulative, fine)
    return result
