"""Small value types that models and decisions share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[str, Json] | None"
Progress: TypeAlias = Callable[[float, str], None]
"""Told the share of the work that is done, from 0 to 1, and what is being done."""


def no_progress(share: float, step: str) -> None:
    """Ignore progress."""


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
