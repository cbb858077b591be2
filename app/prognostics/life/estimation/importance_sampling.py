"""Adaptive importance sampling with Student-t mixtures (Cappé and others, 2008).

The target is a standard normal prior times a likelihood. Arrays have a column a draw.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from app.errors import CannotFitError
from app.prognostics.values import Floats, Progress

LogDensity: TypeAlias = Callable[[Floats], Floats]

_SEED = 1
_DEGREES = 6.0
_COMPONENTS = 5
_FIRST_DRAWS, _ROUND_DRAWS, _MOST_ROUNDS = 2000, 1000, 40
_ADAPTING_SIZE = 100  # Weights are flattened until this many draws count, so no round overfits.
_WANTED_SIZE, _MOST_POOLED = 1000, 10


@dataclass(frozen=True, slots=True, eq=False)
class WeightedDraws:
    scores: Floats
    weights: Floats
    """They sum to 1."""
    log_likelihoods: Floats

    @property
    def effective_size(self) -> float:
        """1/Σ weight² (Kish)."""
        return float(1 / (self.weights @ self.weights))

    def root_covariance(self) -> Floats:
        offsets = self.scores - (self.scores @ self.weights)[:, np.newaxis]
        covariance = (offsets * self.weights) @ offsets.T
        return np.asarray(np.linalg.cholesky(covariance + 1e-12 * np.eye(len(offsets))), float)


@dataclass(frozen=True, slots=True, eq=False)
class _Mixture:
    """Each array has a row a component. `roots` are Cholesky factors of the scale matrices."""

    shares: Floats
    centres: Floats
    roots: Floats

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        which = self.shares.cumsum()[:-1].searchsorted((np.arange(size) + 0.5) / size)
        normal = generator.standard_normal((size, self.centres.shape[1]))
        stretch = np.sqrt(_DEGREES / generator.chisquare(_DEGREES, size))
        offsets = np.einsum("nij,nj->in", self.roots[which], normal) * stretch
        result: Floats = self.centres[which].T + offsets
        return result

    def log_parts(self, scores: Floats) -> Floats:
        """Each component's share of the density, up to one constant."""
        whitened = np.linalg.inv(self.roots) @ (scores - self.centres[:, :, np.newaxis])
        distances = np.einsum("kin,kin->kn", whitened, whitened)
        heights = np.log(self.shares) - np.log(np.diagonal(self.roots, 0, 1, 2)).sum(axis=1)
        power = (_DEGREES + len(scores)) / 2
        result: Floats = heights[:, np.newaxis] - power * np.log1p(distances / _DEGREES)
        return result

    def log_density(self, scores: Floats) -> Floats:
        return _log_sum(self.log_parts(scores))


def sample_posterior(log_likelihood: LogDensity, size: int, progress: Progress) -> WeightedDraws:
    """Adapt a mixture to the posterior of `size` scores, and pool the rounds once it fits."""
    generator = np.random.default_rng(_SEED)
    # The wide component finds the records when they lie far from the prior.
    roots = np.array([np.eye(size), 3 * np.eye(size)])
    mixture = _Mixture(np.array([0.8, 0.2]), np.zeros((2, size)), roots)
    pool: list[tuple[_Mixture, Floats, Floats]] = []
    for number in range(_MOST_ROUNDS):
        progress(0.7 * (1 - 0.85**number), "Sampling the posterior")
        count = _ROUND_DRAWS if number else _FIRST_DRAWS
        fresh = mixture.draw(count, generator)
        pool.append((mixture, fresh, log_likelihood(fresh)))
        scores = np.hstack([draws for _, draws, _ in pool])
        heights = np.concatenate([values for _, _, values in pool])
        # Weighing against all the pooled proposals together tames the weights (Owen and Zhou).
        proposed = [math.log(part.shape[1]) + used.log_density(scores) for used, part, _ in pool]
        log_weights = heights - 0.5 * (scores**2).sum(axis=0) - _log_sum(np.array(proposed))
        if not np.isfinite(log_weights).any():
            raise CannotFitError(
                "No parameters within the prior's reach could have produced these records. "
                "Check that the two are in the same unit, or widen the prior."
            )
        result = WeightedDraws(scores, _normalised(log_weights), heights)
        if result.effective_size >= _WANTED_SIZE or len(pool) == _MOST_POOLED:
            break
        mixture = _fit_mixture(scores, _flattened(log_weights), generator)
        if result.effective_size < _ADAPTING_SIZE and len(pool) > 2:
            del pool[0]
    return result


def _log_sum(rows: Floats) -> Floats:
    top = rows.max(axis=0)
    result: Floats = top + np.log(np.exp(rows - top).sum(axis=0))
    return result


def _normalised(log_weights: Floats) -> Floats:
    weights = np.exp(np.maximum(log_weights - log_weights.max(), -300)) * (log_weights > -np.inf)
    result: Floats = weights / weights.sum()
    return result


def _flattened(log_weights: Floats) -> Floats:
    """The weights to the highest power, up to 1, at which enough draws count."""
    low, high, log_power = -40.0, 0.0, 0.0
    for _ in range(12):
        weights = _normalised(math.exp(log_power) * log_weights)
        if weights @ weights * _ADAPTING_SIZE > 1:
            high = log_power
        elif log_power == 0:
            break
        else:
            low = log_power
        log_power = (low + high) / 2
    return weights


def _fit_mixture(scores: Floats, weights: Floats, generator: np.random.Generator) -> _Mixture:
    """A few steps of weighted EM, and one broad component to cover what they miss."""
    kept = weights > 0.02 * (weights @ weights)
    whole = WeightedDraws(scores, weights, weights).root_covariance()
    scores, weights = scores[:, kept], weights[kept] / weights[kept].sum()
    size = 1 / (weights @ weights)
    seeds = scores[:, generator.choice(weights.size, _COMPONENTS, p=weights)].T
    mixture = _Mixture(np.ones(_COMPONENTS), seeds, np.array([0.7 * whole] * _COMPONENTS))
    for _ in range(6):
        parts = mixture.log_parts(scores)
        owned = np.exp(parts - _log_sum(parts)) * weights + 1e-200
        shares = owned.sum(axis=1)
        centres = owned @ scores.T / shares[:, np.newaxis]
        offsets = scores - centres[:, :, np.newaxis]
        scatter = size * (offsets * owned[:, np.newaxis]) @ offsets.transpose(0, 2, 1)
        # A component with few draws borrows its shape from the whole.
        scales = (scatter + whole @ whole.T) / (size * shares + 2)[:, np.newaxis, np.newaxis]
        mixture = _Mixture(shares, centres, np.linalg.cholesky(scales))
    shares = mixture.shares + 0.02
    return _Mixture(
        np.append(0.9 * shares / shares.sum(), 0.1),
        np.vstack([mixture.centres, scores @ weights]),
        np.concatenate([0.95 * mixture.roots, [1.4 * whole]]),
    )
