"""What a family of life distributions must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Bounds, Floats


def exp_or_infinity(exponent: float) -> float:
    return math.inf if exponent > 709.78 else math.exp(exponent)


@dataclass(frozen=True, slots=True)
class Domain:
    """The values that a parameter may take, and their map onto an unbounded coordinate."""

    description: str
    contains: Callable[[float], bool]
    to_coordinate: Callable[[float], float]
    from_coordinate: Callable[[float], float]

    def fisher_bounds(self, coordinate: float, standard_error: float, confidence: float) -> Bounds:
        """Coordinate ± z·(standard error), mapped back: so the bounds stay inside the domain."""
        check_probability("confidence", confidence)
        reach = -NormalDist().inv_cdf((1 - confidence) / 2) * standard_error
        return Bounds(
            self.from_coordinate(coordinate - reach), self.from_coordinate(coordinate + reach)
        )


POSITIVE = Domain("a finite number above 0", lambda x: 0 < x < math.inf, math.log, exp_or_infinity)


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    domain: Domain


@dataclass(frozen=True, slots=True, eq=False)
class Posterior:
    """The parameters' uncertainty. Arrays of points have a row a parameter, a column a point."""

    points: Floats
    log_weights: Floats
    """With `points`, a rule for integrating over the posterior. The weights sum to 1."""
    draws: Floats
    """About a thousand points of equal weight, which are stored with the model."""


@dataclass(frozen=True, slots=True, eq=False)
class Inference:
    """What records say of a family's parameters."""

    best: Floats
    standard_errors: Floats
    posterior: Posterior


class Family(ABC):
    """A parametric life distribution.

    A *point* holds the parameters' coordinates along its first axis; its other axes broadcast
    against the ages. Coordinates and logarithms are used throughout because a posterior reaches
    scales, and an old part cumulative hazards, that a float cannot hold. Callers silence
    NumPy's warnings about log(0) and overflow: infinities are valid results.
    """

    name: str
    parameters: tuple[Parameter, ...]

    @abstractmethod
    def log_cumulative_hazard(self, ages: Floats, points: Floats) -> Floats:
        """log H, where survival is exp(-H)."""

    @abstractmethod
    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        """log h, where h is the derivative of H."""

    @abstractmethod
    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        """The inverse of `log_cumulative_hazard`."""

    @abstractmethod
    def mean_and_sd(self, point: Floats) -> tuple[float, float]:
        """Of a new part's life."""

    @abstractmethod
    def infer(self, records: LifeRecords) -> Inference:
        """The best fit and the posterior; CannotFitError where the records give none."""

    def point_of(self, values: Mapping[str, float]) -> Floats:
        """Check named parameters and return their coordinates."""
        names = [parameter.name for parameter in self.parameters]
        faults = [f"'{name}' is unknown" for name in values if name not in names]
        faults += [f"'{name}' is missing" for name in names if name not in values]
        if faults:
            raise InvalidInputError(
                f"The {self.name} family takes the parameters {', '.join(names)}: "
                f"{'; '.join(faults)}."
            )
        for parameter in self.parameters:
            if not parameter.domain.contains(values[parameter.name]):
                raise InvalidInputError(
                    f"The {self.name} parameter '{parameter.name}' must be "
                    f"{parameter.domain.description}, not {values[parameter.name]}."
                )
        return np.array([p.domain.to_coordinate(values[p.name]) for p in self.parameters])

    def values_at(self, point: Floats) -> dict[str, float]:
        return {
            parameter.name: parameter.domain.from_coordinate(float(coordinate))
            for parameter, coordinate in zip(self.parameters, point, strict=True)
        }


def check_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InvalidInputError(f"The {name} must lie between 0 and 1, such as 0.9, not {value}.")
