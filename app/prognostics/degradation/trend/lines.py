"""Weighted straight lines through a signal, kept in a fixed number of floats.

The weights are powers of the time since the first sample, so they need no time scale. The samples
are joined by straight lines and integrated, so their spacing does not matter either.
"""

from typing import NamedTuple, Self

import numpy as np

from app.prognostics.degradation.base import State
from app.prognostics.degradation.trend.constants import GeneralRule
from app.prognostics.values import Floats

_POWERS = GeneralRule.powers
_ORDERS = _POWERS[:, np.newaxis] + np.arange(1.0, 4.0)
_TIME_MOMENTS = _ORDERS[:, :1] / _ORDERS
_MEAN_TIME = _TIME_MOMENTS[:, 1]
_TIME_VARIANCE = _TIME_MOMENTS[:, 2] - _MEAN_TIME**2
_SAMPLE_SHARE = (2 * _POWERS + 1) / (_POWERS + 1) ** 2
_SHORTEST_STEP = 1e-8
_HEAD = 7


class FittedLines(NamedTuple):
    """For each power: the level now, the slope, and the slope in its own standard errors."""

    levels: Floats
    slopes: Floats
    scores: Floats


class Lines(NamedTuple):
    """`start` is the median of the first three values. `moments` holds, for each power, the
    weighted means of y, y·t and y², where y counts from `origin`, and t runs from 0 to 1."""

    samples: float = 0.0
    first_age: float = 0.0
    origin: float = 0.0
    start: float = 0.0
    age: float = 0.0
    value: float = 0.0
    previous: float = 0.0
    moments: tuple[float, ...] = (0.0,) * _ORDERS.size

    @classmethod
    def of(cls, state: State) -> Self:
        return cls._make((*state[:_HEAD], state[_HEAD:]))

    def state(self) -> State:
        head = (self.samples, self.first_age, self.origin, self.start, self.age)
        return (*head, self.value, self.previous, *self.moments)

    def after(self, ages: Floats, values: Floats) -> Self:
        """With these later samples taken in. Any split of them gives the same lines."""
        if not ages.size:
            return self
        if not self.samples:
            age, value = ages.item(0), values.item(0)
            first = type(self)(1.0, age, value, value, age, value, value)
            return first.after(ages[1:], values[1:])
        known = np.concatenate(([self.value], values))
        start = self.start
        if self.samples < 3 <= self.samples + ages.size:
            start = sorted([self.origin, *known[2 - int(self.samples) :][:2].tolist()])[1]
        if (span := ages.item(-1) - self.first_age) <= 0:
            return self
        times = (np.concatenate(([self.age], ages)) - self.first_age) / span
        return self._replace(
            samples=self.samples + ages.size,
            start=start,
            age=ages.item(-1),
            value=known.item(-1),
            previous=known.item(-2),
            moments=self._moments(times, known - self.origin),
        )

    def _moments(self, times: Floats, heights: Floats) -> tuple[float, ...]:
        powered = times ** _ORDERS[:, :, np.newaxis]
        weights = (powered[:, :, 1:] - powered[:, :, :-1]) * _TIME_MOMENTS[:, :, np.newaxis]
        steps = times[1:] - times[:-1]
        slopes = (heights[1:] - heights[:-1]) / np.where(steps > _SHORTEST_STEP, steps, np.inf)
        bases = heights[1:] - slopes * times[1:]
        plain, by_time, by_square = weights[:, 0], weights[:, 1], weights[:, 2]
        moments = np.array(self.moments).reshape(-1, 3) * powered[:, (0, 1, 0), 0]
        moments[:, 0] += plain @ bases + by_time @ slopes
        moments[:, 1] += by_time @ bases + by_square @ slopes
        moments[:, 2] += plain @ bases**2 + by_time @ (2 * bases * slopes) + by_square @ slopes**2
        return tuple(moments.ravel().tolist())

    def fitted(self) -> FittedLines:
        """One sample gives flat lines."""
        if self.samples < 2:
            return FittedLines(np.full(_POWERS.size, self.value), *np.zeros((2, _POWERS.size)))
        mean, product, square = np.array(self.moments).reshape(-1, 3).T
        rises = (product - mean * _MEAN_TIME) / _TIME_VARIANCE
        explained = rises**2 * _TIME_VARIANCE
        left = np.maximum(square - mean**2 - explained, 1e-9 * square + 1e-300)
        count = np.minimum(self.samples * _SAMPLE_SHARE, GeneralRule.independent_samples)
        scores = np.sign(rises) * np.sqrt(explained / left * np.maximum(count - 2, 0.0))
        levels = self.origin + mean + rises * (1 - _MEAN_TIME)
        return FittedLines(levels, rises / (self.age - self.first_age), scores)
