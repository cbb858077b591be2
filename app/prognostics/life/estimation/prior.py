"""An expert's prior, and its form as a normal distribution on the parameters' coordinates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from scipy.special import gammaln

from app.errors import InvalidInputError
from app.prognostics.checks import require_positive
from app.prognostics.life.family import Family
from app.prognostics.starting_points import ANY_SHAPE, PARTS, Typical
from app.prognostics.values import Bounds, Floats

DEFAULT_STRENGTH = 5.0
_RANGE_IN_SDS = 2 * NormalDist().inv_cdf(0.95)
_RATING_ERROR = np.array([0.5, 1.0, 2.0])  # Nine plants in ten, as a share of the maker's figure.
_WIDEST_SPREAD = 2.0  # However weak, a guess is right within a factor of 27, nine times in ten.


@dataclass(frozen=True, slots=True, eq=False)
class NormalPrior:
    """Coordinates = centre + factor·u, where u is standard normal: one u a free parameter."""

    centre: Floats
    factor: Floats
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def free_parameters(self) -> int:
        return int(self.factor.shape[1])

    def coordinates(self, scores: Floats) -> Floats:
        return self.centre[:, np.newaxis] + self.factor @ scores


@dataclass(frozen=True, slots=True, eq=False)
class RatedPrior(NormalPrior):
    """A Weibull's, whose second coordinate is ln(B10 life) or ln(mean life) until it is turned
    into ln(scale). A data sheet's figure then holds whatever the shape turns out to be."""

    by_mean: bool = False

    def coordinates(self, scores: Floats) -> Floats:
        log_shape, log_rating = NormalPrior.coordinates(self, scores)
        inverse = np.exp(-log_shape)
        offset = gammaln(1 + inverse) if self.by_mean else inverse * math.log(-math.log(0.9))
        return np.array([log_shape, log_rating - offset])


@dataclass(frozen=True, slots=True)
class Prior:
    """`parameters`, worth about `strength` failures; a range for each parameter; or a data sheet.

    A range is a central 90% interval, and equal ends fix the parameter. A parameter given as 0
    stays 0: its section of the life is absent. A data sheet is a Weibull's `b10` or `mean` life,
    with the kind of `part` or a range for the `shape`. A `part` alone gives a life in hours.
    `population` names the similar one that the parameters were taken from.
    """

    parameters: Mapping[str, float] | None = None
    strength: float | None = None
    ranges: Mapping[str, Bounds] | None = None
    b10: float | None = None
    mean: float | None = None
    part: str | None = None
    shape: Bounds | None = None
    population: str | None = None

    @property
    def is_data_sheet(self) -> bool:
        return any(x is not None for x in (self.b10, self.mean, self.part, self.shape))

    def __post_init__(self) -> None:
        if (self.parameters is not None) + (self.ranges is not None) + self.is_data_sheet != 1:
            raise InvalidInputError(
                "A prior takes parameters, with an optional strength; or ranges; or a data "
                "sheet's b10 or mean, with the part or its shape. Give exactly one of them."
            )
        if self.is_data_sheet:
            self._check_data_sheet()
        if self.strength is not None and self.ranges is not None:
            raise InvalidInputError(
                "A prior's ranges already say how sure it is. Leave the strength out, or give "
                "parameters instead."
            )
        if self.strength is not None and not 0 < self.strength < math.inf:
            raise InvalidInputError(
                "A prior's strength is the number of failures that it is worth: a finite number "
                f"above 0, such as 5, not {self.strength}."
            )
        for name, ends in (self.ranges or {}).items():
            if not ends.lower <= ends.upper:
                raise InvalidInputError(
                    f"The prior range of '{name}' runs from {ends.lower} to {ends.upper}. "
                    "Give two numbers, the lower one first."
                )

    def _check_data_sheet(self) -> None:
        require_positive("b10", self.b10)
        require_positive("mean", self.mean)
        if self.part is not None and self.part not in PARTS:
            raise InvalidInputError(
                f"There are no figures for a '{self.part}'. Use one of: {', '.join(PARTS)}. Or "
                'leave it out, and give a range such as "shape": [1, 3].'
            )
        if self.b10 and self.mean:
            raise InvalidInputError("Give a data sheet's b10 or its mean, and not both.")
        if not (self.b10 or self.mean or self.part):
            raise InvalidInputError("A shape alone gives no life. Add b10, mean or part.")
        if self.strength is not None:
            raise InvalidInputError("A data sheet takes no strength. Leave it out.")
        if self.shape and not 0.1 <= self.shape.lower <= self.shape.upper <= 100:
            raise InvalidInputError(
                f"The shape runs from {self.shape.lower:g} to {self.shape.upper:g}. Give two "
                "numbers from 0.1 to 100, the lower one first."
            )

    def belief_in(self, family: Family) -> NormalPrior:
        """Check the prior against a family, and put it in that family's coordinates."""
        if self.is_data_sheet:
            return _from_data_sheet(family, self)
        if self.parameters is None:
            return _from_ranges(family, self.ranges or {})
        point = family.point_of(self.parameters)
        centre = family.coordinates_of(self.parameters)
        spread = family.spread_from(self.strength or DEFAULT_STRENGTH, point)
        spread = np.where(np.isfinite(centre), np.minimum(spread, _WIDEST_SPREAD), 0.0)
        return _independent(family, centre, spread, self.parameters)


def _from_data_sheet(family: Family, sheet: Prior) -> NormalPrior:
    if family.name != "weibull":
        raise InvalidInputError(
            f"A data sheet describes a Weibull life, and no {family.name} one. Use that family."
        )
    kind = PARTS[sheet.part] if sheet.part else None
    shape = kind.shape if kind else ANY_SHAPE
    if ends := sheet.shape:
        shape = Typical(ends.lower, math.sqrt(ends.lower * ends.upper), ends.upper)
    rating = sheet.b10 or sheet.mean
    life = kind.scale if kind and not rating else Typical(*(_RATING_ERROR * (rating or 1.0)))
    centre = np.log([shape.typical, life.typical])
    spread = np.log([shape.high / shape.low, life.high / life.low]) / _RANGE_IN_SDS
    factor, fixed = np.diag(spread)[:, spread > 0], {} if spread[0] else {"shape": shape.low}
    if not rating:
        return NormalPrior(centre, factor, fixed)
    return RatedPrior(centre, factor, fixed, by_mean=sheet.mean is not None)


def _from_ranges(family: Family, ranges: Mapping[str, Bounds]) -> NormalPrior:
    lowest = {name: ends.lower for name, ends in ranges.items()}
    lower = family.coordinates_of(lowest)
    upper = family.coordinates_of({name: ends.upper for name, ends in ranges.items()})
    for name, ends in ranges.items():
        if ends.lower == 0 < ends.upper:
            raise InvalidInputError(
                f"The prior range of '{name}' starts at 0. Start it a little above, such as at "
                f"{ends.upper / 100:.3g}, or give 0 for both ends to leave that section out."
            )
    centre = (lower + upper) / 2
    middle = {
        parameter.name: parameter.domain.from_coordinate(float(coordinate))
        for parameter, coordinate in zip(family.parameters, centre, strict=True)
    }
    try:
        family.point_of(middle)
    except InvalidInputError as error:
        raise InvalidInputError(
            f"The middle of the prior's ranges is no {family.name} model. {error.message}"
        ) from error
    widths = np.subtract(upper, lower, out=np.zeros_like(centre), where=upper > lower)
    return _independent(family, centre, widths / _RANGE_IN_SDS, lowest)


def _independent(
    family: Family, centre: Floats, spread: Floats, values: Mapping[str, float]
) -> NormalPrior:
    names = [parameter.name for parameter in family.parameters]
    fixed = {name: float(values[name]) for name, sd in zip(names, spread, strict=True) if sd == 0}
    return NormalPrior(centre, np.diag(spread)[:, spread > 0], fixed)
