"""Small value types that models and decisions share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Value = TypeVar("Value")
NINES = (999, 999.9, 9999, 99999, 999999)
FULL_SCALES = (255, 1023, 4095, 32767, 32768, 65535, 2**31 - 1, 2**31, 2**32 - 1)
ERROR_CODES = frozenset(sign * float(code) for code in NINES + FULL_SCALES for sign in (1, -1))
"""What sensors and gateways send in place of a measurement."""

Progress: TypeAlias = Callable[[float, str], None]
"""Told the share of the work that is done, from 0 to 1, and what is being done."""


def no_progress(share: float, step: str) -> None:
    """Ignore progress."""


def standard_error(sample: Floats) -> float:
    """Of the mean of two or more values. They are scaled first, so that no square overflows."""
    unit = float(np.abs(sample).max()) or 1.0
    return unit * float((sample / unit).std(ddof=1) / np.sqrt(sample.size))


@dataclass(frozen=True, slots=True)
class Note:
    """Something that the user should know about a result."""

    code: str
    message: str


@dataclass(frozen=True, slots=True)
class Bounds:
    """An interval. An end that is unbounded is infinite."""

    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value with its bounds."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class Packed:
    """A model as plain words, numbers and arrays: the stored form, which is never a pickle.

    Stored models must open in every later release, so a key's meaning never changes and a new
    key needs a default.
    """

    kind: str
    words: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    numbers: Mapping[str, float] = field(default_factory=dict)
    arrays: Mapping[str, NDArray[np.generic]] = field(default_factory=dict)

    def holding(self, name: str, part: "Packed") -> "Packed":
        """This model with another inside it."""
        return Packed(
            self.kind,
            {**self.words, name: (part.kind,), **_under(name, part.words)},
            {**self.numbers, **_under(name, part.numbers)},
            {**self.arrays, **_under(name, part.arrays)},
        )

    def part(self, name: str) -> "Packed":
        """The model that `holding` put inside this one."""
        return Packed(
            self.words[name][0],
            _within(name, self.words),
            _within(name, self.numbers),
            _within(name, self.arrays),
        )


def _under(name: str, values: Mapping[str, Value]) -> dict[str, Value]:
    return {f"{name}.{key}": value for key, value in values.items()}


def _within(name: str, values: Mapping[str, Value]) -> dict[str, Value]:
    start = f"{name}."
    return {key.removeprefix(start): x for key, x in values.items() if key.startswith(start)}
