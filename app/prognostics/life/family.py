"""What a family of life distributions must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.checks import require_probability
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Bounds, Floats, Note, Progress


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
        require_probability("confidence", confidence)
        reach = -NormalDist().inv_cdf((1 - confidence) / 2) * standard_error
        return Bounds(
            self.from_coordinate(coordinate - reach), self.from_coordinate(coordinate + reach)
        )


POSITIVE = Domain("a finite number above 0", lambda x: 0 < x < math.inf, math.log, exp_or_infinity)
NOT_NEGATIVE = Domain(
    "a finite number, 0 or more",
    lambda x: 0 <= x < math.inf,
    lambda x: math.log(x) if x else -math.inf,
    exp_or_infinity,
)
FRACTION = Domain(
    "0 or more, and below 1",
    lambda x: 0 <= x < 1,
    lambda x: math.log(x / (1 - x)) if x else -math.inf,
    lambda coordinate: 1 / (1 + exp_or_infinity(-coordinate)),
)


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    domain: Domain
    description: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Posterior:
    """The parameters' uncertainty. Arrays of points have a row a parameter, a column a point."""

    points: Floats
    log_weights: Floats
    """With `points`, a rule for integrating over the posterior. The weights sum to 1."""
    draws: Floats
    """Some hundreds of points of equal weight, which are stored with the model."""
    slope_tolerance: float = 4e-5
    """The relative error in the hazard to which the predictive is worth tabulating."""


@dataclass(frozen=True, slots=True)
class Sampling:
    """How a posterior was sampled. The weighted draws are worth `effective_size` plain ones."""

    method: str
    draws: int
    effective_size: float


@dataclass(frozen=True, slots=True, eq=False)
class Inference:
    """What records say of a family's parameters. With no posterior, `best` makes the forecasts."""

    best: Floats
    bounds: Mapping[str, Bounds]
    bounds_method: str
    posterior: Posterior | None
    free_parameters: int
    sampling: Sampling | None = None
    notes: tuple[Note, ...] = ()


class HazardForm(ABC):
    """The curves of a parametric life distribution.

    A *point* is one member of the family: its first axis holds whatever the family evaluates
    from, and its other axes broadcast against the ages. Logarithms are used throughout because
    an old part reaches cumulative hazards that a float cannot hold. Callers silence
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


class Family(HazardForm):
    """A life distribution that users can name, give and fit."""

    title: str
    description: str
    """With `title` and the parameters' descriptions, this is all that the pages know of a family."""

    @abstractmethod
    def mean_and_sd(self, point: Floats) -> tuple[float, float]:
        """Of a new part's life."""

    @abstractmethod
    def infer(self, records: LifeRecords, confidence: float, progress: Progress) -> Inference:
        """The best fit and the posterior with no expert's prior, or else CannotFitError."""

    @abstractmethod
    def spread_from(self, failures: float, point: Floats) -> Floats:
        """About the standard errors that so many failures would leave on the coordinates."""

    def points_at(self, coordinates: Floats) -> Floats:
        """Points from the parameters' coordinates; NaN where the family has no such member."""
        return coordinates

    def log_survival(self, ages: Floats, points: Floats) -> Floats:
        return -np.exp(self.log_cumulative_hazard(ages, points))

    def log_density(self, ages: Floats, points: Floats) -> Floats:
        return self.log_hazard(ages, points) + self.log_survival(ages, points)

    def sample(self, point: Floats, size: int, generator: np.random.Generator) -> Floats:
        """Lives of new parts: H at failure is a standard exponential."""
        with np.errstate(divide="ignore", over="ignore"):
            return self.age_at(np.log(generator.standard_exponential(size)), point)

    def derived(self, point: Floats) -> dict[str, float]:
        """Figures that follow from the parameters. The mean and sd may be infinite."""
        return dict(zip(("mean", "sd"), self.mean_and_sd(point), strict=True))

    def notes_on(self, point: Floats) -> Iterator[Note]:
        """What a user should know of this member of the family."""
        yield from ()

    def point_of(self, values: Mapping[str, float]) -> Floats:
        """Check named parameters and return their point."""
        return self.coordinates_of(values)

    def coordinates_of(self, values: Mapping[str, float]) -> Floats:
        """Check each named parameter on its own, and return their coordinates."""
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
