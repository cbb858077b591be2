"""The posterior of a life regression, under a prior that is flat in (ln σ, b0, b).

With complete records that prior makes the bounds and the predictive exact (Lawless, 2003).
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.estimation.importance_sampling import WeightedDraws, sample_posterior
from app.prognostics.life.estimation.optimizer import find_maximum
from app.prognostics.life.estimation.regression import (
    ErrorLaw,
    RegressionEstimate,
    RegressionTerms,
    Restraint,
    maximise_regression,
)
from app.prognostics.life.family import Sampling
from app.prognostics.values import Bounds, Floats, Progress

DRAWS = 400
_NORMAL_FROM = 1_000  # failures, with which the posterior is as good as normal
_NORMAL_DRAWS = 4_000
_WIDEST_SIGMA = 5.0  # As for the Weibull: late entry can leave infinite weight beyond any limit.


@dataclass(frozen=True, slots=True, eq=False)
class RegressionPosterior:
    """Each column of `fits` is (ln σ, b0, b), and has a weight."""

    best: Floats
    fits: Floats
    weights: Floats
    sampling: Sampling

    def bounds(self, mixture: Floats, confidence: float) -> Bounds:
        """Of a weighted sum of the rows: central, and stretched if need be to hold the best fit."""
        shares = [(1 - confidence) / 2, (1 + confidence) / 2]
        ends = np.quantile(mixture @ self.fits, shares, weights=self.weights, method="inverted_cdf")
        best = float(mixture @ self.best)
        return Bounds(min(float(ends[0]), best), max(float(ends[1]), best))

    def draws(self) -> Floats:
        """Columns of equal weight, with the posterior's two moments, in an order that means nothing."""
        order = self.fits[1].argsort()
        shares = (np.arange(DRAWS) + 0.5) / DRAWS
        kept = self.fits[:, order[self.weights[order].cumsum().searchsorted(shares)]]
        kept -= kept.mean(axis=1, keepdims=True)
        with suppress(np.linalg.LinAlgError):
            wanted = np.linalg.cholesky(np.cov(self.fits, aweights=self.weights, ddof=0))
            kept = wanted @ np.linalg.solve(np.linalg.cholesky(kept @ kept.T / DRAWS), kept)
        kept += (self.fits @ self.weights)[:, np.newaxis]
        return np.random.default_rng(DRAWS).permutation(kept, axis=1)


def best_regression(
    law: ErrorLaw, terms: RegressionTerms, restraint: Restraint
) -> RegressionEstimate:
    """Where conditions vary, the covariance is only that of a first guess from their means."""
    if terms.spells is None:
        return maximise_regression(law, terms, restraint)
    first = maximise_regression(law, terms, Restraint(restraint.ridge + 1.0, restraint.firmness))

    def height(fits: Floats) -> Floats:
        return terms.log_likelihood(law, fits) + restraint.log_density(fits)

    axes = _root(first.covariance)
    return RegressionEstimate(find_maximum(height, first.fit, axes, rounds=60)[0], first.covariance)


def regression_posterior(
    law: ErrorLaw,
    terms: RegressionTerms,
    restraint: Restraint,
    estimate: RegressionEstimate,
    progress: Progress,
) -> RegressionPosterior:
    best, axes = estimate.fit[:, np.newaxis], _root(estimate.covariance)
    widest = math.log(max(_WIDEST_SIGMA, _WIDEST_SIGMA * estimate.sigma))

    def over_normal(scores: Floats) -> Floats:
        fits = best + axes @ scores
        with np.errstate(all="ignore"):
            heights = terms.log_likelihood(law, fits) + restraint.log_density(fits)
        usable = (fits[0] < widest) & np.isfinite(heights)
        return np.where(usable, heights + (scores**2).sum(axis=0) / 2, -np.inf)

    if terms.spells is None and terms.failures.sum() >= _NORMAL_FROM:
        half = np.random.default_rng(1).standard_normal((len(axes), _NORMAL_DRAWS // 2))
        even = np.full(_NORMAL_DRAWS, 1 / _NORMAL_DRAWS)
        found, method = WeightedDraws(np.hstack([half, -half]), even, even), "normal"
    else:
        found, method = sample_posterior(over_normal, len(axes), progress), "adaptive_importance"
    sampling = Sampling(method, found.weights.size, found.effective_size)
    return RegressionPosterior(estimate.fit, best + axes @ found.scores, found.weights, sampling)


def _root(covariance: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.cholesky(covariance), float)
    except np.linalg.LinAlgError:
        raise CannotFitError(
            "The records do not determine the life model. Add failure records, or use fewer "
            "covariates."
        ) from None
