"""Keeping spikes, error codes, stuck values and idle zeros from any degradation model."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import (
    Assessment,
    DegradationModel,
    Fan,
    History,
    State,
    usable,
    without_young,
)
from app.prognostics.degradation.cleaning.profile import (
    SignalProfile,
    fit_profile,
    unpack_profile,
)
from app.prognostics.degradation.cleaning.screening import (
    WIDTH,
    SignalState,
    floats_of,
    screen_in_bulk,
    screen_in_turn,
)
from app.prognostics.degradation.spans import Grid
from app.prognostics.degradation.specification import DegradationFit
from app.prognostics.life import LifeModel
from app.prognostics.residual import Spent
from app.prognostics.values import Floats, Note, Packed


@dataclass(frozen=True, slots=True)
class Cleaner:
    """What is usual for each signal, and the spans that all but the longest lives are cut into."""

    profile: Mapping[str, SignalProfile]
    resolution: float = 0.0

    def is_idle(self, values: Mapping[str, float]) -> bool:
        """Whether every signal reads zero, and one of them cannot on a running machine."""
        return not any(values.values()) and any(
            name in values and x.zero_level < 0 for name, x in self.profile.items()
        )

    def idle_rows(self, columns: Mapping[str, Floats], size: int) -> NDArray[np.bool_]:
        """The same for each row of some signals' columns."""
        zero, other = np.zeros((2, size), dtype=bool)
        for name, column in columns.items():
            other |= np.abs(column) > 0
            if name in self.profile and self.profile[name].zero_level < 0:
                zero |= column == 0
        return np.logical_and(zero, ~other)

    def clean(self, history: History) -> History:
        """The history with NaN in place of what a cleaned model leaves out."""
        columns = {x: history.signals[x] for x in self.profile if x in history.signals}
        idle = self.idle_rows(columns if len(columns) > 1 else {}, len(history.ages))
        cleaned = {
            x: screen_in_bulk(self.profile[x], history.ages, y, idle) for x, y in columns.items()
        }
        return replace(history, signals={**history.signals, **cleaned})


def fit_cleaner(
    histories: Sequence[History], signals: Sequence[str] | None, threshold: float | None = None
) -> Cleaner:
    """Learn what is usual for these signals, or for all. A threshold counts if there is one."""
    signals = signals or sorted({name for history in histories for name in history.signals})
    level = threshold if len(signals) == 1 else None
    lives = [history.end_age for history in without_young(histories)]
    width = Grid.over(0.0, float(np.quantile(lives, 0.9))).width if lives else 0.0
    return Cleaner({name: fit_profile(histories, name, level) for name in signals}, width)


def noting_left_out(
    fit: DegradationFit, raw: Sequence[History], clean: Sequence[History]
) -> DegradationFit:
    """The fit, with a note of how many values of its signals the cleaner took out."""
    counts = Counter[str]()
    for before, after in zip(raw, clean, strict=True):
        for name in before.signals.keys() & set(fit.model.signals):
            dropped = np.isnan(after.signals[name]) & ~np.isnan(before.signals[name])
            counts[name] += int(np.count_nonzero(dropped & (before.ages <= before.end_age)))
    if not counts.total():
        return fit
    message = (
        f"{counts.total():,} sample(s) of {', '.join(sorted(+counts))} were left out: spikes, "
        "error codes, stuck values, or zeros from a standing machine."
    )
    notes = (Note("samples_left_out", message), *fit.report.notes)
    return replace(fit, report=replace(fit.report, notes=notes))


class CleanedModel(DegradationModel):
    """A model that sees only the values that its cleaner believes.

    A jump goes in with the sample that confirms it. The values held before that are not sent
    after it, so the inner model's ages always rise, whatever other signals did meanwhile.
    """

    def __init__(self, cleaner: Cleaner, inner: DegradationModel) -> None:
        self.cleaner, self.inner = cleaner, inner
        self._profiles = {
            name: cleaner.profile.get(name, SignalProfile()) for name in inner.signals
        }
        self._size = WIDTH * len(self._profiles)
        # Elsewhere the failure level is only where parts usually fail.
        self._limited = {
            name for name, x in self._profiles.items() if inner.threshold_of(name) == x.failure
        }

    @property
    def signals(self) -> tuple[str, ...]:
        return self.inner.signals

    @property
    def by_age(self) -> LifeModel | None:
        return self.inner.by_age

    @property
    def resolution(self) -> float:
        return self.cleaner.resolution

    def threshold_of(self, signal: str) -> float | None:
        return self.inner.threshold_of(signal)

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        return self.inner.fan(self.inner_state(state), ages, confidence)

    def inner_state(self, state: State) -> State:
        """The inner model's part of a state."""
        return state[self._size :]

    def start(self) -> State:
        return (0.0,) * self._size + self.inner.start()

    def objection(self, signal: str, value: float) -> str | None:
        return self.inner.objection(signal, value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        states = self._states(state)
        passed = self._screen(states, age, values)
        inner = self.inner_state(state)
        floats: list[float] = []
        for own in states:
            floats += floats_of(own)
        return (*floats, *(self.inner.update(inner, age, passed) if passed else inner))

    def assess(self, state: State, age: float) -> Assessment:
        inner = self.inner.assess(self.inner_state(state), age)
        return _joined(inner, self._remarks(self._states(state)))

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        columns = {x: usable(self.inner, history, x) for x in self.signals if x in history.signals}
        idle = self.cleaner.idle_rows(columns, len(history.ages)).tobytes()
        lasts = tuple(np.searchsorted(history.ages, ages, side="right").tolist())
        sample_ages, unseen = history.ages.astype(float).tobytes(), [SignalState()] * len(lasts)
        screened, states = {}, dict.fromkeys(self._profiles, unseen)
        for name, column in columns.items():
            screened[name], states[name] = screen_in_turn(
                self._profiles[name], sample_ages, column.tobytes(), idle, lasts
            )
        remarks = [self._remarks([x[at] for x in states.values()]) for at in range(len(lasts))]
        found = self.inner.replay(replace(history, signals=screened), ages)
        return [_joined(*pair) for pair in zip(found, remarks, strict=True)]

    def pack(self) -> Packed:
        words = {"signals": tuple(self.cleaner.profile)}
        packed = Packed("guarded", words, {"resolution": self.resolution})
        for index, profile in enumerate(self.cleaner.profile.values()):
            packed = packed.holding(f"habits{index}", profile.pack())
        return packed.holding("inner", self.inner.pack())

    def _states(self, state: State) -> list[SignalState]:
        return [SignalState(*state[at : at + WIDTH]) for at in range(0, self._size, WIDTH)]

    def _screen(
        self, states: Sequence[SignalState], age: float, values: Mapping[str, float]
    ) -> dict[str, float]:
        idle, passed = self.cleaner.is_idle(values), {}
        for (name, profile), own in zip(self._profiles.items(), states, strict=True):
            value = values.get(name)
            if value is not None and own.passes(profile, age, value, idle):
                passed[name] = value
        return passed

    def _remarks(self, states: Sequence[SignalState]) -> Assessment:
        newest = max((x.sent_age for x in states), default=0.0)
        notes: list[Note] = []
        suspect, residual = False, None
        for (name, profile), own in zip(self._profiles.items(), states, strict=True):
            notes += own.notes(name, profile, newest)
            suspect = suspect or own.is_suspect(profile)
            if name in self._limited and own.has_jumped_past_failure(profile):
                residual = Spent()
                notes.append(Note("threshold_crossed", f"{name} has jumped past its threshold."))
        return Assessment(residual, notes=tuple(notes), suspect=suspect)


def _joined(inner: Assessment, own: Assessment) -> Assessment:
    # A model that smooths may lag, but a confirmed jump past the threshold needs no model.
    if own.residual is not None and not isinstance(inner.residual, Spent):
        return Assessment(own.residual, inner.posterior, own.notes)
    return replace(inner, notes=(*inner.notes, *own.notes), suspect=inner.suspect or own.suspect)


def unpack_cleaned_model(
    packed: Packed, unpack_inner: Callable[[Packed], DegradationModel]
) -> CleanedModel:
    """Open a stored cleaned model."""
    names = packed.words["signals"]
    profile = {name: unpack_profile(packed.part(f"habits{i}")) for i, name in enumerate(names)}
    cleaner = Cleaner(profile, packed.numbers.get("resolution", 0.0))
    return CleanedModel(cleaner, unpack_inner(packed.part("inner")))
