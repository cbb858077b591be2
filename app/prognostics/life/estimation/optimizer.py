"""Climbing to the top of a function that is cheap in batches, and may have steps and cliffs."""

from itertools import combinations

import numpy as np

from app.prognostics.life.estimation.importance_sampling import LogDensity
from app.prognostics.values import Floats

_STRIDES = np.array([0.03, 0.1, 0.25, 0.5, 1.0, 2.0])
_LONGEST_STEP = 3.0


def find_maximum(
    height: LogDensity, start: Floats, axes: Floats, reach: float = 0.4, rounds: int = 12
) -> tuple[Floats, float]:
    """Newton's method from differences over a shrinking stencil; the top and its height.

    `axes` are the hill's rough widths. A wide stencil smooths over CMBL's steps, and the best
    point seen is always kept, so where Newton's step fails this is a pattern search.
    """
    size = start.size
    unit = np.eye(size)
    pairs = list(combinations(range(size), 2))
    stencil = np.array([*unit, *-unit, *(unit[i] + unit[j] for i, j in pairs)]).T
    best, top = start, float(height(start[:, np.newaxis])[0])
    for _ in range(rounds):
        trials = best[:, np.newaxis] + reach * axes @ stencil
        heights = height(trials)
        # A point off a cliff counts as a plain drop, which turns the step away from it.
        rises = np.where(np.isfinite(heights), heights - top, -reach)
        up, down = rises[:size], rises[size : 2 * size]
        curvature = np.diag(up + down)
        for (i, j), rise in zip(pairs, rises[2 * size :], strict=True):
            curvature[i, j] = curvature[j, i] = rise - up[i] - up[j]
        bends, directions = np.linalg.eigh(-curvature / reach**2)
        slopes = directions.T @ (up - down) / (2 * reach)
        step = directions @ (
            slopes / np.maximum(np.abs(bends), np.abs(slopes) / _LONGEST_STEP + 1e-9)
        )
        along = best[:, np.newaxis] + np.outer(axes @ step, _STRIDES)
        trials, heights = np.hstack([trials, along]), np.concatenate([heights, height(along)])
        gain = float(heights.max()) - top
        if gain > 0:
            best, top = trials[:, heights.argmax()], top + gain
        if gain < 1e-4 and reach < 0.02:
            break
        if gain < reach / 4:
            reach /= 3
    return best, top
