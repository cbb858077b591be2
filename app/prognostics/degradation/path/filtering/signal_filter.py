"""Following one signal: what each sample says of the path.

A fitted model has a cleaner before it. One with given parameters has no histories to learn a
cleaner from, so there the filter's own prediction decides which samples to believe.
"""

import math
from typing import NamedTuple

from app.prognostics.degradation.path.constants import Filtering
from app.prognostics.degradation.path.filtering.kalman import (
    FilterState,
    observe,
    observe_with_baseline,
    predict,
    prior_state,
    restart_level,
)
from app.prognostics.degradation.path.transforms import LARGEST, transform_of
from app.prognostics.degradation.specification import PathSpecification


class SampleCounts(NamedTuple):
    """Counts of samples, and the one that is held: `held_side` is 1 or -1, or 0 for none."""

    used: float = 0.0
    idle: float = 0.0
    spikes: float = 0.0
    held_side: float = 0.0
    held_age: float = 0.0
    held_value: float = 0.0


class _Measurement(NamedTuple):
    """A sample on the level's scale.

    `noise` is its variance. `discounted` is larger where it partly repeats the sample before.
    """

    level: float
    slope: float
    noise: float
    discounted: float


class SignalFilter:
    """The filter of one specification. Inside, every path rises."""

    def __init__(self, specification: PathSpecification) -> None:
        parameters, scatter = specification.parameters, specification.scatter
        self.transform = transform_of(specification)
        threshold = self.transform.level(specification.threshold)
        rising = threshold > parameters.intercept_mean
        if specification.direction:
            rising = specification.direction == "rising"
        self.sign = 1.0 if rising else -1.0
        self.prior = prior_state(parameters, self.sign, scatter.baseline_variance)
        self._threshold = specification.threshold
        self._exact_threshold = not specification.threshold_sd
        self._range = self.sign * threshold - self.prior.level
        self._new = self.transform.value(parameters.intercept_mean)
        self._anchor = min(self._new, self._threshold, key=lambda x: abs(x - parameters.offset))
        self._diffusion = parameters.diffusion_variance
        self._noise = parameters.noise_variance
        self._scatter = scatter
        self._precleaned = specification.precleaned
        reach = min(abs(self._threshold - self._new), LARGEST)
        self._excused = min(scatter.ripple_variance, (Filtering.largest_ripple * reach) ** 2)
        self.linearises = bool(
            scatter.baseline_variance or scatter.sensor_variance or scatter.ripple_variance
        )
        """Whether scatter is in the signal's units, so that readings can lie past the offset."""

    def is_past(self, value: float) -> bool:
        return self.sign * (value - self._threshold) >= 0.0

    def signal_level(self, state: FilterState, level: float) -> float:
        return self.transform.value(self.sign * level) + self.sign * state.baseline

    def locate(self, state: FilterState, value: float) -> tuple[float, float]:
        """The level at which this part shows a value, and the scale's slope there."""
        own = value - self.sign * state.baseline
        if self.linearises:
            own = self.transform.inside(own, self._anchor, Filtering.nearest_prediction)
        return self.sign * self.transform.level(own), self.transform.slope(own)

    def update(
        self, state: FilterState, counts: SampleCounts, age: float, value: float, doubt: float = 1.0
    ) -> tuple[FilterState, SampleCounts]:
        """Take in one sample, whose sensor variance is `doubt` times the usual."""
        used, idle, spikes, held_side, held_age, held_value = counts
        expected = predict(state, age, self._diffusion)
        reading = self._read(expected, value, age - state.age, doubt)
        if value == 0.0 and not self._precleaned and self._is_idle(state, expected, reading):
            return state, counts._replace(idle=idle + 1.0)
        side = self._wild_side(expected, reading) if reading.noise else 0.0
        if not side and self._outruns(expected, value):
            side = 1.0
        if side and (self._precleaned or side == held_side):
            if held_side:
                state = self._follow(state, held_age, held_value, doubt)
            state = self._follow(state, age, value, doubt)
            if self._outruns(state, value) or self._overshoots(state, value):
                state = self._restart(state, value)
            return state, SampleCounts(used + 1.0 + abs(held_side), idle, spikes)
        spikes += abs(held_side)
        if side:
            return state, SampleCounts(used, idle, spikes, side, age, value)
        state = self._observe(expected, reading)
        if self._overshoots(state, value):
            state = self._restart(state, value)
        return state, SampleCounts(used + 1.0, idle, spikes)

    def _sensor_variance(self, value: float) -> float:
        change = min(abs(value - self._new), LARGEST)
        return self._scatter.sensor_variance + self._scatter.sensor_growth * change * change

    def _read(self, expected: FilterState, value: float, step: float, doubt: float) -> _Measurement:
        """Linearise the scale where a first update puts the signal (an iterated Kalman filter)."""
        transform, sign, scatter = self.transform, self.sign, self._scatter
        if not self.linearises:
            noise = doubt * self._noise
            return _Measurement(sign * transform.level(value), 0.0, noise, noise)
        own = min(max(value, -LARGEST), LARGEST) - sign * expected.baseline
        point = transform.value(sign * expected.level)
        point = transform.inside(
            min(max(point, -LARGEST), LARGEST), self._anchor, Filtering.nearest_prediction
        )
        sensor = doubt * self._sensor_variance(point)
        span = scatter.ripple_span
        repeats = span / max(step, 1e-6 * span) if step < span else 1.0
        discounted = sensor + scatter.ripple_variance * repeats
        slope = transform.slope(point)
        total = expected.reading_variance(slope) + self._noise + slope * slope * discounted
        gain = (expected.level_variance + slope * expected.baseline_level) / max(total, 1e-200)
        moved = point + min(max(gain, 0.0), 1.0) * (own - point)
        point = transform.inside(moved, point, Filtering.nearest_step)
        slope = transform.slope(point)
        level = sign * (transform.level(point) + slope * (own - point))
        return _Measurement(
            min(max(level, -LARGEST), LARGEST),
            slope,
            self._noise + slope * slope * (sensor + self._excused),
            self._noise + slope * slope * discounted,
        )

    def _observe(self, expected: FilterState, reading: _Measurement) -> FilterState:
        if expected.baseline_variance:
            return observe_with_baseline(expected, reading.level, reading.discounted, reading.slope)
        return observe(expected, reading.level, reading.discounted)

    def _limit(self, state: FilterState, reading: _Measurement) -> float:
        """How far from the believed level a measurement can plausibly be."""
        return Filtering.wild * math.sqrt(state.reading_variance(reading.slope) + reading.noise)

    def _wild_side(self, expected: FilterState, reading: _Measurement) -> float:
        innovation = reading.level - expected.level
        wild = abs(innovation) > self._limit(expected, reading)
        return math.copysign(1.0, innovation) if wild else 0.0

    def _outruns(self, state: FilterState, value: float) -> bool:
        """Whether a reading is clearly past an exact threshold that the smoothed level lags."""
        if not (self.linearises and self._exact_threshold and self.is_past(value)):
            return False
        clear = abs(value - self._threshold) >= math.sqrt(self._sensor_variance(self._threshold))
        return clear and not self.is_past(self.signal_level(state, state.level))

    def _overshoots(self, state: FilterState, value: float) -> bool:
        """Whether the trend has carried the level past an exact threshold, against the reading."""
        if not (self.linearises and self._exact_threshold) or self.is_past(value):
            return False
        clear = abs(value - self._threshold) > math.sqrt(self._sensor_variance(self._threshold))
        return clear and self.is_past(self.signal_level(state, state.level))

    def _is_idle(self, last: FilterState, expected: FilterState, zero: _Measurement) -> bool:
        """Whether a reading of exactly 0 came from a standing machine."""
        if self.sign * self._threshold < 0.0:
            return True
        if abs(last.level - zero.level) <= max(self._limit(last, zero), 0.02 * self._range):
            return False
        return last.level > zero.level or self._wild_side(expected, zero) != 0.0

    def _follow(self, state: FilterState, age: float, value: float, doubt: float) -> FilterState:
        """Take in a confirmed surprise. What no drift could explain is a step in the level."""
        expected = predict(state, age, self._diffusion)
        reading = self._read(expected, value, age - state.age, doubt)
        reach = 2.0 * self._limit(expected, reading)
        plausible = min(max(reading.level, expected.level - reach), expected.level + reach)
        state = self._observe(expected, reading._replace(level=plausible))
        if plausible != reading.level or self._wild_side(state, reading):
            return self._restart(state, value)
        return state

    def _restart(self, state: FilterState, value: float) -> FilterState:
        own = value - self.sign * state.baseline
        if self.linearises and self.transform.inside(own, self._anchor, 1.0) != own:
            # Near the offset the scale is too steep to restart on: the baseline has moved.
            shortfall = value - self.signal_level(state, state.level)
            if self.transform.side == self.sign:
                return state._replace(
                    baseline=state.baseline + self.sign * max(min(shortfall, LARGEST), -LARGEST)
                )
        level, slope = self.locate(state, value)
        noise = self._noise
        if self.linearises:
            noise += slope * slope * (self._sensor_variance(value) + self._scatter.ripple_variance)
        return restart_level(state, level, min(noise, LARGEST))
