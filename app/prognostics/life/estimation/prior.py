"""An expert's prior, and its form as a normal distribution on the parameters' coordinates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.life.family import Family
from app.prognostics.values import Bounds, Floats

DEFAULT_STRENGTH = 5.0
_RANGE_IN_SDS = 2 * NormalDist().inv_cdf(0.95)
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


@dataclass(frozen=True, slots=True)
class Prior:
    """Either `parameters`, worth about `strength` failures, or a range for each parameter.

    A range is a central 90% interval, and equal ends fix the parameter. A parameter given as 0
    stays 0: its section of the life is absent.
    """

    parameters: Mapping[str, float] | None = None
    strength: float | None = None
    ranges: Mapping[str, Bounds] | None = None

    def __post_init__(self) -> None:
        if (self.parameters is None) == (self.ranges is None):
            raise InvalidInputError(
                "A prior takes either parameters, with an optional strength, or ranges. "
                "Give exactly one of the two."
            )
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

    def belief_in(self, family: Family) -> NormalPrior:
        """Check the prior against a family, and put it in that family's coordinates."""
        if self.parameters is None:
            return _from_ranges(family, self.ranges or {})
        point = family.point_of(self.parameters)
        centre = family.coordinates_of(self.parameters)
        spread = family.spread_from(self.strength or DEFAULT_STRENGTH, point)
        spread = np.where(np.isfinite(centre), np.minimum(spread, _WIDEST_SPREAD), 0.0)
        return _independent(family, centre, spread, self.parameters)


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
