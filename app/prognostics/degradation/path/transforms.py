"""The scales on which a signal's path is a straight line."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from app.errors import InvalidInputError
from app.prognostics.degradation.specification import PathSpecification

LARGEST = 1e60
"""Levels and ages are capped here, so that products of their squares stay finite."""
_LOG_LARGEST = math.log(LARGEST)


@dataclass(frozen=True, slots=True)
class Transform(ABC):
    """A rising map from a signal's value to the path's level.

    `side` is 1 for a signal above the offset, and -1 for one below it.
    """

    SHAPED_BY: ClassVar[tuple[str, ...]] = ()
    """Which of offset and power the transform reads, and so a fit must find."""

    offset: float = 0.0
    side: float = 1.0
    power: float = 0.0
    scale: float = 1.0

    @abstractmethod
    def level(self, value: float) -> float:
        """The level of a value to which there is no objection."""

    @abstractmethod
    def value(self, level: float) -> float:
        """The inverse of `level`."""

    @abstractmethod
    def slope(self, value: float) -> float:
        """The derivative of `level`."""

    def inside(self, value: float, anchor: float, share: float) -> float:
        """The value, kept from the offset by at least this share of the anchor's distance."""
        return value

    def objection(self, value: float) -> str | None:
        """Why this finite value has no level, or None."""
        return None


class LinearTransform(Transform):
    """level = signal."""

    def level(self, value: float) -> float:
        return value if abs(value) < LARGEST else math.copysign(LARGEST, value)

    def value(self, level: float) -> float:
        return level

    def slope(self, value: float) -> float:
        return 1.0


class LogTransform(Transform):
    """level = ln(signal - offset), after Gebraeel; or -ln(offset - signal) below the offset."""

    SHAPED_BY: ClassVar[tuple[str, ...]] = ("offset",)

    def _distance(self, value: float) -> float:
        return min(max(self.side * (value - self.offset), 1e-300), 1e308)

    def level(self, value: float) -> float:
        return self.side * math.log(self._distance(value))

    def value(self, level: float) -> float:
        return self.offset + self.side * math.exp(min(self.side * level, 700.0))

    def slope(self, value: float) -> float:
        return min(1.0 / self._distance(value), LARGEST)

    def inside(self, value: float, anchor: float, share: float) -> float:
        nearest = self.offset + share * (anchor - self.offset)
        return value if self.side * (value - nearest) > 0.0 else nearest

    def objection(self, value: float) -> str | None:
        if self.side * (value - self.offset) > 0.0:
            return None
        beyond = "below" if self.side > 0.0 else "above"
        return f"{value:g} is at or {beyond} the model's offset of {self.offset:g}"


class BoxCoxTransform(LogTransform):
    """level = (d^λ - 1)/λ with d = (signal - offset)/scale (Box and Cox); ln d at λ = 0."""

    SHAPED_BY: ClassVar[tuple[str, ...]] = ("offset", "power")

    def _log(self, value: float) -> float:
        return math.log(self._distance(value)) - math.log(self.scale)

    def level(self, value: float) -> float:
        log = self._log(value)
        if abs(self.power) < 1e-12:
            return self.side * log
        return self.side * math.expm1(min(self.power * log, _LOG_LARGEST)) / self.power

    def value(self, level: float) -> float:
        log = self.side * level
        if abs(self.power) >= 1e-12:
            # Past the end of the scale, the signal is at its offset or has run away.
            log = math.log1p(max(self.power * log, 1e-15 - 1.0)) / self.power
        return self.offset + self.side * self.scale * math.exp(min(log, _LOG_LARGEST))

    def slope(self, value: float) -> float:
        log = (self.power - 1.0) * self._log(value) - math.log(self.scale)
        return math.exp(min(log, _LOG_LARGEST))


TRANSFORMS: Mapping[str, type[Transform]] = {
    "exponential": LogTransform,
    "linear": LinearTransform,
    "power": BoxCoxTransform,
}


def transform_class(kind: str) -> type[Transform]:
    if kind not in TRANSFORMS:
        raise InvalidInputError(
            f"There is no path model of kind '{kind}'. Use one of: {', '.join(TRANSFORMS)}."
        )
    return TRANSFORMS[kind]


def transform_of(specification: PathSpecification) -> Transform:
    given, side = specification.parameters, -1.0 if specification.reflected else 1.0
    return transform_class(specification.kind)(given.offset, side, given.power, given.scale)
