"""How one population departs from the general rule: a Gaussian process on ln(residual life).

A part that failed shows its true residual life at every sample. One that did not shows how long
it took to reach its last state, and the model's own forecast from there supplies the rest. That
holds whenever parts are removed for what their signal showed. The resulting fixed point is that of
least-squares temporal differences (Bradtke and Barto, 1996).
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from app.prognostics.degradation.trend.constants import Departures, GeneralRule, TrendFit
from app.prognostics.values import Floats, Packed


@dataclass(frozen=True, slots=True, eq=False)
class PartRows:
    """Moments of one part's life, up to its last sample, with the rule's forecast at each."""

    ages: Floats
    features: Floats
    log_residuals: Floats
    end_age: float
    failed: bool


@dataclass(frozen=True, slots=True, eq=False)
class Basis:
    """A constant, the features, and bumps around `centres`, scaled so that weights are N(0, 1)."""

    middle: Floats
    centres: Floats
    whitening: Floats

    @classmethod
    def spanning(cls, features: Floats) -> Self:
        middle = features.mean(axis=0)
        points = (features - middle) / Departures.reaches
        chosen: list[int] = []
        distances = np.full(len(points), np.inf)
        farthest = int((points**2).sum(axis=1).argmin())
        while len(chosen) < TrendFit.most_centres and distances[farthest] > 0.05:
            chosen.append(farthest)
            distances = np.minimum(distances, ((points - points[farthest]) ** 2).sum(axis=1))
            farthest = int(distances.argmax())
        centres = points[chosen]
        values, vectors = np.linalg.eigh(_kernel(centres, centres))
        return cls(middle, centres, vectors / np.sqrt(np.maximum(values, 0.0) + 1e-4))

    def at(self, features: Floats) -> tuple[Floats, Floats]:
        """The design rows, and each row's prior variance that the bumps do not reach."""
        points = (features - self.middle) / Departures.reaches
        bumps = _kernel(points, self.centres) @ self.whitening
        columns = (
            np.full((len(points), 1), Departures.common),
            Departures.linear * np.clip(points, -3.0, 3.0),
            Departures.local * bumps,
        )
        unreached = np.maximum(1 - (bumps**2).sum(axis=1), 0.0)
        return np.concatenate(columns, axis=1), Departures.local**2 * unreached


@dataclass(frozen=True, slots=True, eq=False)
class Correction:
    """The posterior of the weights, and the variance between parts at each of the stages."""

    basis: Basis
    weights: Floats
    covariance: Floats
    scatter: Floats

    def at(self, features: Floats) -> tuple[float, float, float]:
        """The shift and the spread of ln(residual life), and the share of the prior doubt left."""
        design, unreached = self.basis.at(features[np.newaxis])
        doubt, left = _doubt(design, unreached, self.covariance)
        shifts = design @ self.weights
        scatter = float(np.interp(features[0], Departures.stages, self.scatter))
        variance = Departures.widening**2 * (doubt.item() + scatter)
        # Doubt about the correction never makes a forecast vaguer than the rule's own.
        variance = min(variance, max(GeneralRule.spread**2, Departures.widening**2 * scatter))
        return (shifts * _trust(shifts, left)).item(), variance**0.5, left.item()

    def pack(self) -> Packed:
        basis = {x.name: getattr(self.basis, x.name) for x in fields(Basis)}
        return Packed("correction", arrays=basis | {name: getattr(self, name) for name in _OWN})

    @classmethod
    def unpack(cls, packed: Packed) -> Self:
        arrays = {name: np.asarray(x, dtype=float) for name, x in packed.arrays.items()}
        basis = Basis(*(arrays[x.name] for x in fields(Basis)))
        return cls(basis, *(arrays[name] for name in _OWN))


_OWN = ("weights", "covariance", "scatter")


def fit_correction(parts: Sequence[PartRows]) -> Correction:
    basis = Basis.spanning(np.concatenate([part.features for part in parts]))
    system = _System(parts, basis)
    size = system.design.shape[1]
    weights, covariance = np.zeros(size), np.eye(size)
    scatter = np.full(Departures.stages.size, TrendFit.scatter**2)
    for turn in range(TrendFit.rounds):
        system.linearise(weights, covariance, scatter)
        weights, covariance = system.solve()
        if turn in (TrendFit.rounds // 2 - 1, TrendFit.rounds - 2):
            scatter = system.scatter(scatter)
    return Correction(basis, weights, covariance, scatter * (1 + TrendFit.few_parts / len(parts)))


class _System:
    """All parts' rows, as a linear system: `slopes` @ weights is to match `targets`."""

    def __init__(self, parts: Sequence[PartRows], basis: Basis) -> None:
        counts = np.array([part.ages.size for part in parts])
        ends = counts.cumsum()
        features = np.concatenate([part.features for part in parts])
        ages = np.concatenate([part.ages for part in parts])
        self.design, self._unreached = basis.at(features)
        self._stage = features[:, 0]
        self._rule = np.concatenate([part.log_residuals for part in parts])
        self._parts = [slice(end - count, end) for end, count in zip(ends, counts, strict=True)]
        self._last, self._count = (ends - 1).repeat(counts), counts.repeat(counts)
        self._failed = np.repeat([part.failed for part in parts], counts)
        self._until_last = ages[self._last] - ages
        self._after_last = np.repeat([x.end_age - x.ages[-1] for x in parts], counts)

    def linearise(self, weights: Floats, covariance: Floats, scatter: Floats) -> None:
        shifts = self.design @ weights
        left = _doubt(self.design, self._unreached, covariance)[1]
        trust = _trust(shifts, left)[self._last]
        forecast = np.exp(self._rule[self._last] + trust * shifts[self._last])
        rest = np.where(self._failed, self._after_last, np.maximum(forecast, self._after_last))
        residual = self._until_last + rest
        self._share = np.where(self._failed, 0.0, rest / residual)
        passed_on = (self._share * trust)[:, np.newaxis] * self.design[self._last]
        self._slopes = self.design - passed_on
        self._targets = np.log(residual) - self._rule - passed_on @ weights
        noise = np.interp(self._stage, Departures.stages, scatter)
        repeats = np.maximum(self._count * TrendFit.independent_share, 1.0)
        self._precision = (self._share < 1) / (noise * repeats)

    def solve(self) -> tuple[Floats, Floats]:
        self._whole = self._terms(slice(None))
        return self._solution(*self._whole)

    def scatter(self, before: Floats) -> Floats:
        """From each part's errors under the fit to the others."""
        errors, doubts = np.empty((2, len(self._stage)))
        for own in self._parts:
            others = (x - y for x, y in zip(self._whole, self._terms(own), strict=True))
            weights, covariance = self._solution(*others)
            slopes = self._slopes[own]
            errors[own] = self._targets[own] - slopes @ weights
            doubts[own] = ((slopes @ covariance) * slopes).sum(axis=1)
        unseen = self._share**2 * np.interp(self._stage[self._last], Departures.stages, before)
        squares = errors**2 - TrendFit.doubt_removed * doubts + unseen
        apart = (Departures.stages[:, np.newaxis] - self._stage) / TrendFit.stage_width
        near = np.exp(-(apart**2) / 2) * (1 - self._share)
        for own in self._parts:
            near[:, own] /= np.maximum(near[:, own].sum(axis=1, keepdims=True), 1.0)
        parts = near.sum(axis=1)
        worth = TrendFit.scatter_worth * 3 / (3 + parts)
        pooled = np.maximum(near @ squares, 0.0) + worth * TrendFit.scatter**2
        scatter: Floats = pooled / (parts + worth)
        return scatter

    def _terms(self, rows: slice) -> tuple[Floats, Floats, Floats]:
        design, slopes, precision = self.design[rows], self._slopes[rows], self._precision[rows]
        weighted = design.T * precision
        return weighted @ slopes, weighted @ self._targets[rows], (slopes.T * precision) @ slopes

    @staticmethod
    def _solution(matrix: Floats, vector: Floats, information: Floats) -> tuple[Floats, Floats]:
        prior = np.eye(len(vector))
        weights = np.asarray(np.linalg.solve(prior + matrix, vector), dtype=float)
        return weights, np.asarray(np.linalg.inv(prior + information), dtype=float)


def _doubt(design: Floats, unreached: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """The variance of each row's shift, and that as a share of what it was with no history."""
    doubt = ((design @ covariance) * design).sum(axis=1) + unreached
    return doubt, np.minimum(doubt / ((design**2).sum(axis=1) + unreached), 1.0)


def _trust(shifts: Floats, doubt_left: Floats) -> Floats:
    """A shift counts in full only once no doubt is left about it."""
    return 1 / (1 + doubt_left * np.where(shifts > 0, 1.0, Departures.shortening_doubt))


def _kernel(points: Floats, centres: Floats) -> Floats:
    squares: Floats = ((points[:, np.newaxis] - centres) ** 2).sum(axis=2)
    return np.exp(-squares / 2)
