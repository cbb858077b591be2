"""Random durations, and intervals on the mean of what was drawn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from app.errors import InvalidInputError
from app.prognostics.life import LifeRecords
from app.prognostics.values import Estimate, Floats, standard_error

CONFIDENCE = 0.9


@dataclass(frozen=True, slots=True)
class Constant:
    value: float
    kind: Literal["constant"] = "constant"

    def draw(self, random: Generator, count: int) -> Floats:
        return np.full(count, self.value)


@dataclass(frozen=True, slots=True)
class Exponential:
    mean: float
    kind: Literal["exponential"] = "exponential"

    def draw(self, random: Generator, count: int) -> Floats:
        return random.exponential(self.mean, count)


@dataclass(frozen=True, slots=True)
class Normal:
    """A draw below 0 counts as 0."""

    mean: float
    sd: float
    kind: Literal["normal"] = "normal"

    def draw(self, random: Generator, count: int) -> Floats:
        return np.maximum(random.normal(self.mean, self.sd, count), 0.0)


@dataclass(frozen=True, slots=True)
class Triangular:
    low: float
    mode: float
    high: float
    kind: Literal["triangular"] = "triangular"

    def __post_init__(self) -> None:
        if not (self.low <= self.mode <= self.high and self.low < self.high):
            raise InvalidInputError(
                f"A triangular time has low {self.low:g}, mode {self.mode:g} and high "
                f"{self.high:g}. Give them in rising order, or use a constant."
            )

    def draw(self, random: Generator, count: int) -> Floats:
        return random.triangular(self.low, self.mode, self.high, count)


Duration: TypeAlias = Constant | Exponential | Normal | Triangular


def stream(duration: Duration, random: Generator) -> Iterator[float]:
    while True:
        yield from duration.draw(random, 512).tolist()


def mean_of(values: ArrayLike, lowest: float = 0.0, highest: float = math.inf) -> Estimate:
    """The mean of two or more independent values, ± t·sd/√n (Student), kept within its range."""
    sample = np.asarray(values, dtype=float)
    mean, error = float(sample.mean()), standard_error(sample)
    reach = float(stdtrit(sample.size - 1, (1 + CONFIDENCE) / 2)) * error
    return Estimate(mean, max(mean - reach, lowest), min(mean + reach, highest))


def records_of(lives: Floats, watched_to: float = math.inf) -> LifeRecords:
    """The records of parts that were watched from new until they failed or reached an age."""
    return LifeRecords.of(np.minimum(lives, watched_to), lives < watched_to)
