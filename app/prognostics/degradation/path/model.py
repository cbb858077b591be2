"""The Bayesian path model: which samples to believe, and the forecast that follows from them."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import cast

from app.prognostics.degradation.base import Assessment, DegradationModel, State
from app.prognostics.degradation.path.crossing import CROSSINGS, Approach
from app.prognostics.degradation.path.kalman import (
    Belief,
    observe,
    predict,
    prior_belief,
    restart_level,
)
from app.prognostics.degradation.path.residual import PathResidual
from app.prognostics.degradation.path.transforms import LARGEST, transform_for
from app.prognostics.degradation.specification import (
    Crossing,
    Direction,
    PathParameters,
    PathSpecification,
)
from app.prognostics.residual import ResidualLife, Spent
from app.prognostics.values import Note, Packed

WILD = 4.0
"""A sample this many standard deviations from its prediction waits for a second opinion."""

# A state is a Belief, then: the counts of samples used, idle zeros and spikes; the side (1 or -1,
# or 0 for none), age and level of a sample that is held.
_BELIEF = len(Belief._fields)
_NOTHING_HELD = (0.0, 0.0, 0.0)
_UNLIKELY = math.log(0.01)
_HOPELESS = -1e9


class PathModel(DegradationModel):
    """level = θ + β·t + σW(t), measured with noise (Gebraeel). Inside, every path rises."""

    def __init__(self, specification: PathSpecification) -> None:
        parameters = specification.parameters
        self.specification = specification
        self._signal = specification.signal
        self._transform = transform_for(specification.kind, parameters.offset)
        threshold = self._transform.level(specification.threshold)
        self.direction: Direction = specification.direction or (
            "rising" if threshold > parameters.intercept_mean else "falling"
        )
        self._sign = 1.0 if self.direction == "rising" else -1.0
        self._threshold = self._sign * threshold
        self._diffusion = parameters.diffusion_variance
        self._noise = parameters.noise_variance
        self._prior = prior_belief(parameters, self._sign)
        self._law = CROSSINGS[specification.crossing]

    @property
    def signals(self) -> tuple[str, ...]:
        return (self._signal,)

    def start(self) -> State:
        return (*self._prior, 0.0, 0.0, 0.0, *_NOTHING_HELD)

    def objection(self, signal: str, value: float) -> str | None:
        if not math.isfinite(value):
            return f"{value} is not a finite number"
        return self._transform.objection(value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        value = values.get(self._signal)
        if value is None or self.objection(self._signal, value):
            return state
        age = min(age, LARGEST)
        belief = Belief._make(state[:_BELIEF])
        used, idle, spikes, held_side, held_age, held_level = state[_BELIEF:]
        measured = self._sign * self._transform.level(value)
        expected = predict(belief, age, self._diffusion)
        if value == 0.0 and self._is_idle(belief, expected, measured):
            return (*belief, used, idle + 1.0, spikes, held_side, held_age, held_level)
        side = self._wild_side(expected, measured) if self._noise else 0.0
        if held_side and side == held_side:
            belief = self._follow(self._follow(belief, held_age, held_level), age, measured)
            return (*belief, used + 2.0, idle, spikes, *_NOTHING_HELD)
        spikes += abs(held_side)
        if side:
            return (*belief, used, idle, spikes, side, age, measured)
        return (*observe(expected, measured, self._noise), used + 1.0, idle, spikes, *_NOTHING_HELD)

    def _limit(self, belief: Belief) -> float:
        """How far from the believed level a measurement can plausibly be."""
        return WILD * math.sqrt(belief.level_variance + self._noise)

    def _wild_side(self, expected: Belief, measured: float) -> float:
        innovation = measured - expected.level
        return math.copysign(1.0, innovation) if abs(innovation) > self._limit(expected) else 0.0

    def _is_idle(self, last: Belief, expected: Belief, zero: float) -> bool:
        """Whether a reading of exactly 0, at level `zero`, came from a standing machine."""
        if zero > self._threshold:
            return True
        near = max(self._limit(last), 0.02 * (self._threshold - self._prior.level))
        if abs(last.level - zero) <= near:
            return False
        return last.level > zero or self._wild_side(expected, zero) != 0.0

    def _follow(self, belief: Belief, age: float, measured: float) -> Belief:
        """Take in a confirmed surprise. What no drift could explain is a step in the level."""
        expected = predict(belief, age, self._diffusion)
        reach = 2.0 * self._limit(expected)
        plausible = min(max(measured, expected.level - reach), expected.level + reach)
        belief = observe(expected, plausible, self._noise)
        if plausible != measured or self._wild_side(belief, measured):
            return restart_level(belief, measured, self._noise)
        return belief

    def assess(self, state: State, age: float) -> Assessment:
        belief = Belief._make(state[:_BELIEF])
        used, idle, spikes, held_side, held_age, held_level = state[_BELIEF:]
        residual, notes = self._forecast(belief, max(min(age, LARGEST) - belief.age, 0.0))
        if held_side:
            held = self._transform.value(self._sign * held_level)
            message = (
                f"The {self._signal} reading of {held:.4g} at age {held_age:g} is far from what "
                "was expected. It is held back until the next reading confirms or refutes it."
            )
            notes.append(Note("sample_held", message))
        if spikes:
            message = f"{spikes:.0f} lone spike(s) in {self._signal} were left out."
            notes.append(Note("spikes_left_out", message))
        if idle:
            message = (
                f"{idle:.0f} reading(s) of exactly 0 in {self._signal} were left out, as coming "
                "from a standing machine. If it was running, check the sensor."
            )
            notes.append(Note("idle_samples_left_out", message))
        posterior = {
            "intercept_mean": self._sign * belief.intercept,
            "intercept_variance": belief.intercept_variance,
            "drift_mean": self._sign * belief.drift,
            "drift_variance": belief.drift_variance,
            "level": self._sign * belief.level,
            "level_variance": belief.level_variance,
            "signal_level": self._transform.value(self._sign * belief.level),
            "last_sample_age": belief.age,
            "samples": used,
        }
        return Assessment(residual, posterior, tuple(notes))

    def _forecast(self, belief: Belief, elapsed: float) -> tuple[ResidualLife, list[Note]]:
        gap = self._threshold - belief.level
        if gap <= 0.0:
            threshold = self.specification.threshold
            message = f"{self._signal} has reached its failure threshold of {threshold:g}."
            return Spent(), [Note("threshold_crossed", message)]
        approach = Approach(
            gap,
            belief.drift,
            belief.drift_variance,
            self._diffusion,
            belief.level_variance,
            belief.level_drift,
        )
        residual = PathResidual(self._law(approach), elapsed, approach.typical_usage())
        notes = []
        if residual.log_survived < _UNLIKELY:
            message = (
                f"By its trend, {self._signal} should have reached the threshold by now. Take a "
                "new reading: this forecast rests on the part having lasted against the odds."
            )
            notes.append(Note("crossing_overdue", message))
            if residual.log_survived < _HOPELESS:
                # Differences of such logs are rounding error, and the life left is all but nil.
                return Spent(), notes
        never = residual.never_fails()
        if never >= 0.05:
            message = (
                f"On its present trend there is a {never:.0%} chance that {self._signal} never "
                "reaches the threshold. The part can still fail in other ways."
            )
            notes.append(Note("may_never_cross", message))
        return residual, notes

    def pack(self) -> Packed:
        given = self.specification
        return Packed(
            given.kind,
            words={
                "signal": (given.signal,),
                "crossing": (given.crossing,),
                "direction": (self.direction,),
            },
            numbers={"threshold": given.threshold, **asdict(given.parameters)},
        )


def unpack_path_model(packed: Packed) -> PathModel:
    numbers = dict(packed.numbers)
    threshold = numbers.pop("threshold")
    return PathModel(
        PathSpecification(
            packed.kind,
            packed.words["signal"][0],
            threshold,
            PathParameters(**numbers),
            cast(Crossing, packed.words["crossing"][0]),
            cast(Direction, packed.words["direction"][0]),
        )
    )
