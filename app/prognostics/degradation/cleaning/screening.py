"""Judging each value of one signal against its profile."""

from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import islice, pairwise
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import (
    State,
)
from app.prognostics.degradation.cleaning.profile import (
    UNLIMITED,
    SignalProfile,
)
from app.prognostics.values import Floats, Note

CONFIRMED_BY = 3  # wild values in a row, so that a burst of two is still a spike
OWN_STEPS = 5  # a component's reach is at least this many of its own recent steps
SPIKY_FOR = 300  # samples
NOTED_FOR = 10  # samples
MISSING_AFTER_GAPS = 5
WARM_UP = 60  # samples, after which the running means have forgotten where they began
UNSEEN, PASSED, HELD, IDLE, STUCK, FAULT = range(6)


@dataclass(slots=True)
class SignalState:
    """One signal of one component. Made afresh from the state, so changing it is safe."""

    verdict: float = UNSEEN  # on the latest value
    sent: float = 0.0
    sent_age: float = 0.0
    gap: float = 0.0  # running mean of the age between values
    run: float = 0.0  # repeats of the latest value
    anchored: float = 0.0  # 1 once a value has passed
    level: float = 0.0  # the latest value that passed
    level_age: float = 0.0
    mean: float = 0.0  # running mean of the values that passed
    step: float = 0.0  # running mean of the size of their steps
    held: float = 0.0  # wild values in a row
    held_value: float = 0.0
    spikes: float = 0.0  # values dropped since the sensor was last quiet
    noted: float = 0.0  # samples for which they are still worth a note
    spiky: float = 0.0  # samples for which a lone jump is still taken for a spike
    jumped: float = 0.0  # 1 while the mean stays past `jump_floor`
    jump_floor: float = 0.0

    def passes(self, profile: SignalProfile, age: float, value: float, idle: bool) -> bool:
        """Take in a value, and say whether the model should see it."""
        if self.verdict:
            gap = age - self.sent_age
            self.gap += (gap - self.gap) / 4 if self.gap else gap
            # Sampled faster than in the histories, a coarse signal repeats for longer.
            self.run = self.run + min(1.0, gap / profile.gap) if value == self.sent else 0.0
        self.sent, self.sent_age = value, age
        if self.noted:
            self.noted -= 1
        if self.spiky:
            self.spiky -= 1
        if value == 0 and (
            idle or abs(self.mean) > profile.zero_level or self.run >= profile.longest_zero_run
        ):
            self.verdict = IDLE
        elif not profile.low <= value <= profile.high and profile.is_code(value):
            self.verdict, self.sent = FAULT, max(-UNLIMITED, min(UNLIMITED, value))
        elif value and self.run >= profile.longest_run and not self.held:
            self.verdict = STUCK
        else:
            self.verdict = self._judge(profile, age, value)
        return self.verdict == PASSED

    def _judge(self, profile: SignalProfile, age: float, value: float) -> int:
        if self.anchored:
            band = bisect(profile.edges, self.level)
            reach = max(profile.reaches[band], OWN_STEPS * self.step)
            overdue = age - self.level_age - profile.gap
            if overdue > 0:
                reach += profile.speeds[band] * overdue
            if profile.sweep and age > 0:
                reach += profile.sweep * (age - self.level_age) / age
            size = abs(value - self.level)
            # After a jump, only a value that is more than half way back refutes it.
            if size > reach or (self.held and self._share_of_held(value) > 0.5):
                return self._hold(profile, age, value)
            self.step += (size - self.step) / 10
            self.mean += (value - self.mean) / 4
        elif profile.is_usual_first(value):
            self.anchored, self.level, self.mean = 1.0, value, value
        else:
            self.level = profile.start
            return self._hold(profile, age, value)
        if self.held:
            self._drop(profile)
        if self.jumped and profile.direction * (self.mean - self.jump_floor) < 0:
            self.jumped = 0.0
        self.level, self.level_age = value, age
        return PASSED

    def _share_of_held(self, value: float) -> float:
        jump = self.held_value - self.level
        return (value - self.level) / jump if jump else 1.0

    def _hold(self, profile: SignalProfile, age: float, value: float) -> int:
        if self.held and self._share_of_held(value) < 0.1:
            self._drop(profile)
        if self.held and value == self.held_value and profile.is_far(value):
            return FAULT
        # A spike on top of a real step must not go in as the value that confirms it.
        agrees = self._share_of_held(value) < 3 or self.held >= 2 * CONFIRMED_BY
        before, self.held_value = self.held_value, value
        self.held += 1
        if self.held < CONFIRMED_BY or not agrees:
            return HELD
        if self.anchored and self._threatens(profile) and not self.jumped:
            self.jumped, self.jump_floor = 1.0, (self.level + value) / 2
        elif profile.direction * (value - self.jump_floor) < 0:
            self.jumped = 0.0
        self.step = max(self.step, min(abs(value - before), abs(value - self.level) / OWN_STEPS))
        self.anchored, self.level, self.level_age, self.mean = 1.0, value, age, value
        self.held = 0.0
        return PASSED

    def _drop(self, profile: SignalProfile) -> None:
        self.spikes = self.held + (self.spikes if self.noted else 0.0)
        self.held, self.noted = 0.0, NOTED_FOR
        # A sensor that spikes half as far as would matter will soon spike the whole way.
        if profile.is_large(self.level, 2 * abs(self.held_value - self.level)):
            self.spiky = SPIKY_FOR

    def _threatens(self, profile: SignalProfile) -> bool:
        return profile.is_large(self.level, profile.direction * (self.held_value - self.level))

    def has_jumped_past_failure(self, profile: SignalProfile) -> bool:
        return bool(self.jumped and profile.direction * (self.level - profile.failure) > 0)

    def is_suspect(self, profile: SignalProfile) -> bool:
        lasting = self.verdict == FAULT and self.sent == self.held_value
        unexplained = self.held and (lasting or not self.spiky) and self._threatens(profile)
        return bool(self.jumped or unexplained)

    def notes(self, name: str, profile: SignalProfile, newest_age: float) -> Iterator[Note]:
        gap = max(self.gap, profile.gap)
        if self.verdict and newest_age - self.sent_age > MISSING_AFTER_GAPS * gap:
            said = f"has sent nothing since age {self.sent_age:g}, while other signals go on"
            yield Note("signal_missing", f"{name} {said}. Check the sensor.")
        elif self.verdict > PASSED:
            code, said = LEFT_OUT[int(self.verdict)]
            yield Note(code, f"{name} reads {self.sent:g}, {said}")
        if self.jumped:
            said = "jumped towards failure and has stayed there. The forecast may lag behind"
            yield Note("signal_jumped", f"{name} {said}. Inspect the component.")
        if self.noted:
            said = f"gave {self.spikes:g} wild value(s) lately that later samples did not bear out"
            yield Note("spikes_left_out", f"{name} {said}. They are left out.")


LEFT_OUT = {
    HELD: ("value_held", "far from what was expected. It is held until later samples confirm it."),
    IDLE: ("idle_zeros", "as if the machine stood or the sensor were off. Zeros are left out."),
    STUCK: ("signal_stuck", "and seems stuck. The forecast ages without it. Check the sensor."),
    FAULT: (
        "sensor_fault",
        "which looks like an error code or the end of the sensor's range. The forecast ages "
        "without it. Check the sensor and the component.",
    ),
}
WIDTH = len(fields(SignalState))
floats_of: Callable[[SignalState], State] = attrgetter(*(x.name for x in fields(SignalState)))


def screen_in_bulk(
    profile: SignalProfile, ages: Floats, values: Floats, idle: NDArray[np.bool_]
) -> Floats:
    """Find the doubtful values in bulk, and follow their surroundings alone."""
    sent = (values == values).nonzero()[0]
    x = values[sent]
    if not len(x):
        return values
    doubtful = (x == 0) | (x < profile.low) | (x > profile.high)
    doubtful[0] |= not profile.is_usual_first(float(x[0]))
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.abs(x[1:] - x[:-1])
    doubtful[1:] |= (
        steps > np.array(profile.reaches)[np.searchsorted(profile.edges, x[:-1], "right")]
    )
    if profile.longest_run < len(x):
        changes, run = np.concatenate(([0], (steps != 0).cumsum())), int(profile.longest_run)
        doubtful[:-run] |= changes[run:] == changes[:-run]
    if not doubtful.any():
        return values
    cleaned, own, index = values.copy(), SignalState(), 0
    at, standing = ages[sent], idle[sent]
    for doubt in doubtful.nonzero()[0].tolist():
        if doubt - WARM_UP > index:
            index = doubt - WARM_UP
            age, value = at.item(index - 1), x.item(index - 1)
            own = SignalState(
                PASSED, value, age, anchored=1, level=value, level_age=age, mean=value
            )
        # What follows a doubtful value is watched until the signal has settled.
        while index < len(x) and (index <= doubt + 1 or own.verdict != PASSED or own.run):
            if not own.passes(profile, at.item(index), x.item(index), standing.item(index)):
                cleaned[sent[index]] = np.nan
            index += 1
    return cleaned


@lru_cache(maxsize=64)
def screen_in_turn(
    profile: SignalProfile, ages: bytes, values: bytes, idle: bytes, lasts: tuple[int, ...]
) -> tuple[Floats, list[SignalState]]:
    """What passes, and the state before each of these rows. A backtest's candidates share them."""
    passed, own, states = np.frombuffer(values).copy(), SignalState(), []
    rows = enumerate(zip(np.frombuffer(ages).tolist(), passed.tolist(), idle, strict=True))
    for first, last in pairwise((0, *lasts)):
        for index, (age, value, standing) in islice(rows, last - first):
            if value == value and not own.passes(profile, age, value, bool(standing)):
                passed[index] = np.nan
        states.append(SignalState(*floats_of(own)))
    passed[max(lasts, default=0) :] = np.nan
    passed.flags.writeable = False
    return passed, states
