"""The baseline alarm: each part's own healthy level, and a warning when a signal leaves it.

It needs no limit and no history, and it gives no residual life. A signal is smoothed by a running
median and then a running mean, so that only a lasting change counts. The smoothed signal is
compared with its own mean and scatter from earlier in the part's life, by Student's t.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple, Self

from scipy.special import stdtrit

from app.errors import CannotFitError
from app.prognostics.checks import require_positive
from app.prognostics.degradation.base import (
    Assessment,
    DegradationModel,
    History,
    State,
    signals_among,
)
from app.prognostics.degradation.cleaning.profile import UNLIMITED
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
)
from app.prognostics.values import ERROR_CODES, Note, Packed

BASELINE = "baseline"
LEARNING_SAMPLES = 24
_WINDOW = 5
_SMOOTHING = 0.5
_LEAST_SCATTER = 0.002
"""As a share of the level, for a sensor whose resolution hides its scatter."""
_FEWEST_INDEPENDENT = 5.0
_LIKELIEST = 0.01
_FORGIVEN, _MOST_FORGIVEN = 1.2, 3.0
"""After a false alarm the reach becomes this many times its peak, but grows that much at most."""


class _Moments(NamedTuple):
    """Of the smoothed values: their count and mean, and sums of squared deviations and steps."""

    samples: float = 0.0
    mean: float = 0.0
    squares: float = 0.0
    steps: float = 0.0

    def after(self, value: float, step: float) -> Self:
        mean = self.mean + (value - self.mean) / (self.samples + 1)
        squares = self.squares + (value - self.mean) * (value - mean)
        return type(self)(self.samples + 1, mean, squares, self.steps + step * step)

    def reach(self, chance: float) -> float:
        """The distance from the mean that a healthy signal passes with this chance."""
        # Von Neumann's ratio gives the correlation between neighbours, and so their worth.
        alike = min(max(1 - self.steps / (2 * self.squares), 0.0), 1.0) if self.squares else 0.0
        worth = max(self.samples * (1 - alike**2) / (1 + alike**2), _FEWEST_INDEPENDENT)
        scatter = max(math.sqrt(self.squares / (self.samples - 1)), _LEAST_SCATTER * abs(self.mean))
        return -float(stdtrit(worth - 1, chance / 2)) * scatter * math.sqrt(1 + 2 / worth)


@dataclass(slots=True)
class _Watch:
    """One signal of one part. `healthy` lags `learning` by half or more of the samples, so that
    slow wear is not learned as normal. `departed_at` is -1 while the signal is within reach."""

    samples: float
    first_age: float
    level: float
    departed_at: float
    reach: float
    peak: float
    forgiven: float
    recent: tuple[float, ...]
    healthy: _Moments
    next_healthy: _Moments
    learning: _Moments

    @classmethod
    def of(cls, state: State) -> Self:
        samples, first_age, level, departed_at, reach, peak, forgiven = state[:_HEAD]
        head, recent = (
            (samples, first_age, level, departed_at, reach, peak, forgiven),
            state[_HEAD:],
        )
        moments = (_Moments(*recent[at : at + 4]) for at in range(_WINDOW, _WIDTH - _HEAD, 4))
        return cls(*head, recent[:_WINDOW], *moments)

    def state(self) -> State:
        head = (self.samples, self.first_age, self.level, self.departed_at, self.reach)
        moments = (*self.healthy, *self.next_healthy, *self.learning)
        return (*head, self.peak, self.forgiven, *self.recent, *moments)

    def take(self, age: float, value: float, alarms_per_usage: float) -> None:
        self.first_age = self.first_age if self.samples else age
        self.samples += 1
        self.recent = (*self.recent[1:], value)
        if self.samples < _WINDOW:
            return
        middle = median(self.recent)
        step = _SMOOTHING * (middle - self.level) if self.samples > _WINDOW else 0.0
        self.level = self.level + step if self.samples > _WINDOW else middle
        if self.healthy.samples:
            self._compare(age)
        if self.departed_at >= 0:
            return
        self.learning = self.learning.after(self.level, step)
        first = not self.healthy.samples
        if (
            self.samples >= LEARNING_SAMPLES
            and self.learning.samples >= 1.5 * self.next_healthy.samples
        ):
            self.healthy = self.learning if first else self.next_healthy
            self.next_healthy = self.learning
            chance = alarms_per_usage * (age - self.first_age) / (self.samples - 1)
            self.reach = self.healthy.reach(min(max(chance, 1e-12), _LIKELIEST))

    def _compare(self, age: float) -> None:
        apart, reach = abs(self.level - self.healthy.mean), max(self.reach, self.forgiven)
        if self.departed_at >= 0:
            self.peak = max(self.peak, apart)
            if apart < reach / 2:
                # It came back by itself, so this machine wanders further than its scatter shows.
                self.forgiven = min(_FORGIVEN * self.peak, _MOST_FORGIVEN * reach)
                self.departed_at, self.peak = -1.0, 0.0
        elif apart > reach:
            self.departed_at, self.peak = age, apart


_HEAD = 7
_WIDTH = _HEAD + _WINDOW + 3 * len(_Moments._fields)
_UNSEEN = (0.0, 0.0, 0.0, -1.0, *(0.0,) * (_WIDTH - 4))


@dataclass(frozen=True, slots=True)
class BaselineModel(DegradationModel):
    """`alarms_per_usage` is the rate of false alarms, which the signals share."""

    names: tuple[str, ...]
    alarms_per_usage: float

    @property
    def signals(self) -> tuple[str, ...]:
        return self.names

    def start(self) -> State:
        return _UNSEEN * len(self.names)

    def objection(self, signal: str, value: float) -> str | None:
        if value == 0:
            return "a 0 is taken to come from a standing machine"
        wild = value in ERROR_CODES or not abs(value) < UNLIMITED
        return "it looks like an error code" if wild else None

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        updated: State = ()
        for name, watch in self._watches(state):
            if name in values:
                watch.take(age, values[name], self.alarms_per_usage / len(self.names))
            updated += watch.state()
        return updated

    def assess(self, state: State, age: float) -> Assessment:
        figures, notes, watches = {}, [], self._watches(state)
        for name, watch in watches:
            if watch.healthy.samples:
                figures[f"{name}_baseline"] = watch.healthy.mean
                figures[f"{name}_reach"] = max(watch.reach, watch.forgiven)
            if watch.departed_at >= 0:
                message = (
                    f"{name} has been away from its healthy level of {watch.healthy.mean:.4g} "
                    f"since age {watch.departed_at:g}, and is now about {watch.level:.4g}. Inspect "
                    "the component."
                )
                notes.append(Note("left_baseline", message))
        suspect = bool(notes)
        if not figures:
            message = (
                f"The healthy level is still being learned, which takes {LEARNING_SAMPLES} "
                f"samples. There have been {max(x.samples for _, x in watches):.0f}."
            )
            notes.append(Note("learning_baseline", message))
        return Assessment(None, figures, tuple(notes), suspect=suspect)

    def pack(self) -> Packed:
        numbers = {"alarms_per_usage": self.alarms_per_usage}
        return Packed(BASELINE, {"signals": self.names}, numbers)

    def _watches(self, state: State) -> list[tuple[str, _Watch]]:
        starts = range(0, len(state), _WIDTH)
        return [
            (name, _Watch.of(state[at : at + _WIDTH]))
            for name, at in zip(self.names, starts, strict=True)
        ]


def fit_baseline_model(
    histories: Sequence[History], request: DegradationFitRequest
) -> DegradationFit:
    """The histories only name the signals: each part's baseline is its own."""
    require_positive("false_alarms_per_year", request.false_alarms_per_year)
    require_positive("usage_per_year", request.usage_per_year)
    if not (names := signals_among(histories, request.signals)):
        raise CannotFitError(
            "There are no signal histories. Import some, send samples for an asset, or name the "
            'signal to watch, as in "signals": ["vibration"].'
        )
    message = (
        "No threshold or failure tells at what level life ends. Each asset's healthy "
        "level is learned, and a lasting departure gives a warning, but no date."
    )
    report = DegradationReport(
        kind=BASELINE,
        signal=names[0] if len(names) == 1 else None,
        signals=names,
        threshold=None,
        direction=None,
        crossing=None,
        parameters=None,
        histories=0,
        notes=(Note("baseline_only", message),),
        details={
            "false_alarms_per_year": request.false_alarms_per_year,
            "usage_per_year": request.usage_per_year,
        },
    )
    rate = request.false_alarms_per_year / request.usage_per_year
    return DegradationFit(BaselineModel(names, rate), report)


def unpack_baseline_model(packed: Packed) -> BaselineModel:
    return BaselineModel(packed.words["signals"], packed.numbers["alarms_per_usage"])
