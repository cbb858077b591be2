"""A new part's life as a cumulative hazard, and the residual life that follows from it."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from app.prognostics.life.family import HazardForm
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

# Below this share of the age, a further usage is lost to rounding in H(age + usage) - H(age),
# and the hazard is as good as constant across it.
_SHORT = 1e-7


class LifeDistribution(Protocol):
    def log_cumulative_hazard(self, ages: Floats) -> Floats: ...

    def log_hazard(self, ages: Floats) -> Floats: ...

    def age_at(self, log_cumulative_hazards: Floats) -> Floats: ...


@dataclass(frozen=True, slots=True, eq=False)
class ParametricLife:
    """A family at one point, or at many side by side."""

    family: HazardForm
    points: Floats

    def log_cumulative_hazard(self, ages: Floats) -> Floats:
        return self.family.log_cumulative_hazard(ages, self.points)

    def log_hazard(self, ages: Floats) -> Floats:
        return self.family.log_hazard(ages, self.points)

    def age_at(self, log_cumulative_hazards: Floats) -> Floats:
        return self.family.age_at(log_cumulative_hazards, self.points)


@dataclass(frozen=True, slots=True, eq=False)
class MeanRule:
    """Nodes and weights for mean = ∫ usage(E)·exp(-E) dE, where E is the further hazard."""

    log_hazards: Floats
    weights: Floats

    @classmethod
    def up_to(cls, last_hazard: float, nodes: tuple[int, int, int, int]) -> "MeanRule":
        """Gauss-Legendre panels in log E. Lives beyond `last_hazard` count as ending there.

        The nodes crowd where most parts fail, since a bathtub's quantiles can leap there.
        """
        last = math.log(last_hazard)
        edges = (-20.0, -6.0, -3.0, 1.5, last)
        panels = []
        for start, end, count in zip(edges[:-1], edges[1:], nodes, strict=True):
            roots, widths = np.polynomial.legendre.leggauss(count)
            panels.append([start + (roots + 1) * (end - start) / 2, widths * (end - start) / 2])
        logs, weights = np.hstack(panels)
        weights = weights * np.exp(logs - np.exp(logs))
        return cls(np.append(logs, last), np.append(weights, math.exp(-last_hazard)))


WHOLE_MEAN = MeanRule.up_to(400.0, nodes=(16, 24, 160, 56))
RESTRICTED_MEAN = MeanRule.up_to(-math.log(0.001), nodes=(16, 24, 160, 8))
"""For a predictive, whose far tail is too heavy to have a mean: capped at the 99.9% point."""


def usage_until(
    lifetime: LifeDistribution, age: Floats, log_spent: Floats, log_further: Floats
) -> Floats:
    """The usage x at which H(age + x) = exp(log_spent) + exp(log_further)."""
    usage = lifetime.age_at(np.logaddexp(log_spent, log_further)) - age
    short = usage < _SHORT * age
    if short.any():
        return np.where(short, np.exp(log_further - lifetime.log_hazard(age)), usage)
    return usage


class AgedLife(ResidualLife):
    """Survival exp(-(H(age + x) - H(age))), worked in logs so that it holds far into the tail."""

    def __init__(
        self, lifetime: LifeDistribution, age: float | Floats, mean_rule: MeanRule
    ) -> None:
        """With a column of ages, `survival` and `quantiles` give a row for each."""
        self._lifetime = lifetime
        self._age = np.array(age, dtype=float)
        self._mean_rule = mean_rule
        with np.errstate(divide="ignore", over="ignore"):
            self._log_spent = lifetime.log_cumulative_hazard(self._age)

    def survival(self, after: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.exp(-self._further_hazard(after))

    def density(self, after: Floats) -> Floats:
        with np.errstate(all="ignore"):
            log_hazard = self._lifetime.log_hazard(self._age + after)
            return np.exp(log_hazard - self._further_hazard(after))

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(all="ignore"):
            usage = self._usage_until(np.log(-np.log1p(-probabilities)))
        return np.where(probabilities > 0, usage, 0.0)

    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._usage_until(self._mean_rule.log_hazards) @ self._mean_rule.weights)

    def _usage_until(self, log_further: Floats) -> Floats:
        return usage_until(self._lifetime, self._age, self._log_spent, log_further)

    def _further_hazard(self, after: Floats) -> Floats:
        log_total = self._lifetime.log_cumulative_hazard(self._age + after)
        if not (self._age.ndim or self._age):
            return np.exp(log_total)
        log_further = log_total + np.log(-np.expm1(np.minimum(self._log_spent - log_total, 0)))
        if self._age.ndim:
            log_further = np.where(self._age > 0, log_further, log_total)
        short = after < _SHORT * self._age
        if short.any():
            midway = self._lifetime.log_hazard(self._age + after / 2)
            log_further = np.where(short, midway + np.log(after), log_further)
        return np.exp(log_further)
