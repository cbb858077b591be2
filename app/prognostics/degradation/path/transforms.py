"""The scales on which a signal's path is a straight line."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from app.errors import InvalidInputError

LARGEST = 1e60
"""Levels and ages are capped here, so that products of their squares stay finite."""


@dataclass(frozen=True, slots=True)
class Transform(ABC):
    """A rising map from a signal's value to the path's level."""

    offset: float = 0.0

    @abstractmethod
    def level(self, value: float) -> float:
        """The level of a value to which there is no objection."""

    @abstractmethod
    def value(self, level: float) -> float:
        """The inverse of `level`."""

    def objection(self, value: float) -> str | None:
        """Why this finite value has no level, or None."""
        return None


class Linear(Transform):
    """level = signal."""

    def level(self, value: float) -> float:
        return value if abs(value) < LARGEST else math.copysign(LARGEST, value)

    def value(self, level: float) -> float:
        return level


class Exponential(Transform):
    """level = ln(signal - offset), after Gebraeel."""

    def level(self, value: float) -> float:
        return math.log(min(value - self.offset, 1e308))

    def value(self, level: float) -> float:
        return self.offset + math.exp(min(level, 700.0))

    def objection(self, value: float) -> str | None:
        if value > self.offset:
            return None
        return f"{value:g} is at or below the exponential model's offset of {self.offset:g}"


TRANSFORMS: Mapping[str, type[Transform]] = {"exponential": Exponential, "linear": Linear}


def transform_for(kind: str, offset: float = 0.0) -> Transform:
    if kind not in TRANSFORMS:
        raise InvalidInputError(
            f"There is no path model of kind '{kind}'. Use one of: {', '.join(TRANSFORMS)}."
        )
    return TRANSFORMS[kind](offset)
