"""The residual-life distribution: what every model yields and every decision takes."""

from abc import ABC, abstractmethod

import numpy as np

from app.prognostics.values import Floats


class ResidualLife(ABC):
    """The usage left until failure, counted from now.

    The distribution may be defective: with probability `never_fails()` there is no failure.
    """

    @abstractmethod
    def survival(self, after: Floats) -> Floats:
        """The chance of still working after each further usage (finite, 0 or more)."""

    @abstractmethod
    def density(self, after: Floats) -> Floats:
        """The density of failure at each further usage."""

    @abstractmethod
    def quantiles(self, probabilities: Floats) -> Floats:
        """The usage by which failure has each probability; infinite where it is never reached."""

    @abstractmethod
    def mean(self) -> float:
        """The expected usage left; infinite where it does not exist."""

    def never_fails(self) -> float:
        """The limit of survival."""
        return 0.0

    def quantile(self, probability: float) -> float:
        return float(self.quantiles(np.array([probability]))[0])

    def failure_probability(self, within: float) -> float:
        return float(np.clip(1.0 - self.survival(np.array([within], dtype=float))[0], 0.0, 1.0))


class Spent(ResidualLife):
    """A part with no life left."""

    def survival(self, after: Floats) -> Floats:
        return np.zeros(np.shape(after))

    def density(self, after: Floats) -> Floats:
        return np.zeros(np.shape(after))

    def quantiles(self, probabilities: Floats) -> Floats:
        return np.zeros(np.shape(probabilities))

    def mean(self) -> float:
        return 0.0


class Stretched(ResidualLife):
    """Another residual life, with every usage multiplied by a factor."""

    def __init__(self, life: ResidualLife, factor: float) -> None:
        self._life, self._factor = life, factor

    def survival(self, after: Floats) -> Floats:
        return self._life.survival(after / self._factor)

    def density(self, after: Floats) -> Floats:
        return self._life.density(after / self._factor) / self._factor

    def quantiles(self, probabilities: Floats) -> Floats:
        return self._life.quantiles(probabilities) * self._factor

    def mean(self) -> float:
        return self._life.mean() * self._factor

    def never_fails(self) -> float:
        return self._life.never_fails()
