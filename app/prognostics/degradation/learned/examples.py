"""The rows that the learners train on, with suspended parts' lives filled in."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri_exp

from app.prognostics.degradation.learned.constants import Regressions, TrainingData
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class Moments:
    """Moments in the lives of the training parts, in order of part and then of age.

    `remaining` is the usage from the moment to the failure, or to the suspension. `last` is the
    row of the last sample in the same run.
    """

    parts: NDArray[np.intp]
    last: NDArray[np.intp]
    ages: Floats
    remaining: Floats
    failed: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Examples:
    """`targets` are ln(residual life). All rows of a part share a fold.

    `trust` is 1 for a failed part, and less the more of its life had to be filled in.
    """

    inputs: Floats
    targets: Floats
    trust: Floats
    folds: NDArray[np.intp]
    parts: int

    @property
    def effort(self) -> float:
        """The share of the networks' full training that so many rows repay."""
        return math.sqrt(min(len(self.targets) / TrainingData.most_rows, 1.0))


def make_examples(inputs: Floats, moments: Moments, random: np.random.Generator) -> Examples:
    """Rows for every moment. Folds are dealt in order of life, so that each is like the fleet."""
    residuals, trust = moments.remaining.copy(), np.ones(len(inputs))
    if not moments.failed.all():
        suspended = ~moments.failed
        beyond = _life_beyond_suspension(inputs, moments, random)[suspended]
        watched = (moments.ages + moments.remaining)[suspended]
        residuals[suspended] += beyond[:, 0]
        trust[suspended] = np.maximum(watched / (watched + beyond[:, 1]), 1e-3) ** 2
    residuals = np.maximum(residuals, TrainingData.shortest_residual)
    _, first, part = np.unique(moments.parts, return_index=True, return_inverse=True)
    order = np.lexsort(((moments.ages + moments.remaining)[first], ~moments.failed[first]))
    folds = np.argsort(order)[part] % TrainingData.folds
    return Examples(inputs, np.log(residuals), trust, folds, len(first))


def _life_beyond_suspension(
    inputs: Floats, moments: Moments, random: np.random.Generator
) -> Floats:
    """For each row, a draw and the median of the usage that its part had left when suspended.

    They come from a censored lognormal regression, taken at the part's last sample, where most is
    known, and conditioned on the usage survived after it: multiple imputation (Rubin 1987).
    """
    floors = np.log(np.maximum(moments.remaining, TrainingData.shortest_residual))
    centres, spreads = _censored_regression(inputs, floors, moments.failed)
    last = moments.last
    survived = log_ndtr((centres[last] - floors[last]) / spreads[last])
    shares = np.column_stack((random.uniform(0.01, 0.99, len(inputs)), np.full(len(inputs), 0.5)))
    logs = centres[last, None] - spreads[last, None] * ndtri_exp(survived[:, None] + np.log(shares))
    return np.maximum(np.exp(np.minimum(logs, 4.0)) - moments.remaining[last, None], 0.0)


def _ridge(inputs: Floats, targets: Floats, weights: Floats, penalty: float) -> Floats:
    """The fitted values of a weighted ridge regression. The inputs are standardised."""
    design = np.column_stack((np.ones(len(inputs)), inputs))
    weighted = design.T * (weights / weights.sum())
    gram = weighted @ design + np.diag([0.0] + [penalty] * inputs.shape[1])
    return design @ np.linalg.solve(gram, weighted @ targets)


def _censored_regression(
    inputs: Floats, floors: Floats, exact: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """Each row's mean and scatter, where targets that are not `exact` lie above their `floors`.

    By iterated least squares (Schmee and Hahn 1979). ln(scatter) is linear in the inputs too: one
    scatter for all would be too wide late in life, and push the filled-in lives up.
    """
    centres = _ridge(inputs, floors, exact.astype(float), Regressions.mean_penalty)
    spreads = np.full(
        len(floors), max(float(np.std((floors - centres)[exact])), Regressions.least_scatter)
    )
    for _ in range(Regressions.rounds):
        scores = (floors - centres) / spreads
        hazard = np.exp(-(scores**2) / 2 - log_ndtr(-scores)) / np.sqrt(2 * np.pi)
        squares = np.where(exact, scores**2, 1 + scores * hazard)
        filled = np.where(exact, floors, centres + spreads * hazard)
        centres = _ridge(inputs, filled, spreads**-2, Regressions.mean_penalty)
        aims = np.log(spreads) + np.minimum(squares - 1, 8.0) / 4
        logs = _ridge(inputs, aims, np.ones(len(aims)), Regressions.scatter_penalty)
        spreads = np.exp(np.clip(logs, np.log(Regressions.least_scatter), 1.0))
    return centres, spreads
