"""Following one component's samples with any degradation model."""

from array import array
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple, Protocol

from app.prognostics.degradation.base import Assessment, DegradationModel, State
from app.prognostics.degradation.spans import SignalRow, sifted
from app.prognostics.values import Note

REMEMBERED_GAPS = 9
REMEMBERED_MOMENTS = 16
STALE_AFTER_GAPS = 5


class Moment(NamedTuple):
    """A model's state just after a sample, packed small, and the usual gap at the time."""

    age: float
    gap: float | None
    packed: bytes

    @classmethod
    def of(cls, age: float, gaps: tuple[float, ...], state: State) -> "Moment":
        return cls(age, median(gaps) if gaps else None, array("d", state).tobytes())

    def state(self) -> State:
        return tuple(array("d", self.packed))


@dataclass(frozen=True, slots=True)
class Track:
    """A model's state, and the values at the newest age, which it has not taken in yet.

    Several samples can share an age: tags arrive one by one, an hour meter is coarse, and a
    machine stands. They count as one sample, in which the latest usable value of a signal wins.
    """

    before: State
    age: float | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    gaps: tuple[float, ...] = ()
    left_out: int = 0
    objection: str = ""
    recent: tuple[Moment, ...] = ()
    wear_age: float | None = None
    """Of the newest sample of wear, for a model that reads conditions too."""
    load: "Track | None" = None
    """The track of a life model's clock of exposure."""
    unsettled: tuple[SignalRow, ...] = ()
    """Samples between `before` and the newest, which later ones of their span may replace."""

    @property
    def usual_gap(self) -> float | None:
        """The median usage between recent samples."""
        return median(self.gaps) if self.gaps else None

    def is_stale(self, age: float) -> bool:
        gap, last = self.usual_gap, self.sampled_at
        return gap is not None and last is not None and age - last > STALE_AFTER_GAPS * gap

    @property
    def sampled_at(self) -> float | None:
        return self.age if self.wear_age is None else self.wear_age


class Filter(Protocol):
    """What a track needs of a model."""

    @property
    def signals(self) -> tuple[str, ...]: ...

    @property
    def context(self) -> tuple[str, ...]: ...

    def objection(self, signal: str, value: float) -> str | None: ...

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State: ...


def follow(
    model: Filter, track: Track, samples: Iterable[tuple[float, Mapping[str, float]]]
) -> Track:
    """Take in (age, signals) pairs, in order of age. Any split of them gives the same track."""
    before, newest, values, gaps = track.before, track.age, dict(track.values), track.gaps
    left_out, objection = track.left_out, track.objection
    names, context = model.signals, frozenset(model.context)
    worn = track.wear_age if context else newest
    width, loads = (
        (model.resolution, model.covariates) if isinstance(model, DegradationModel) else (0.0, ())
    )
    unsettled = track.unsettled
    passed: deque[tuple[float, tuple[float, ...], State, tuple[SignalRow, ...]]]
    passed = deque(maxlen=REMEMBERED_MOMENTS)
    for age, signals in samples:
        usable: dict[str, float] = {}
        others: dict[str, float] = {}
        for name in names:
            value = signals.get(name)
            if value is None:
                # Files and gateways seldom agree on letter case.
                others = others or {k.casefold(): x for k, x in signals.items() if k not in names}
                if (value := others.get(name.casefold())) is None:
                    continue
            reason = model.objection(name, value)
            if (
                reason is None
                and value == 0
                and age == newest
                and values.get(name)
                and name not in context
            ):
                reason = "it is 0 while the machine stands"
            if reason is None:
                usable[name] = value
            else:
                left_out += 1
                objection = f"{name} = {value:g} at age {age:g}: {reason.rstrip('.')}"
        if not usable:
            continue
        if newest is not None and age > newest:
            rows, settled = [*unsettled, (newest, values)], 1
            if width and (passed or track.recent):  # the first sample always counts
                rows, settled = sifted(rows, width, age, loads)
            before, unsettled = _updated(model, before, rows[:settled]), tuple(rows[settled:])
            passed.append((newest, gaps, before, unsettled))
            values = {}
        if not context.issuperset(usable):
            if worn is not None and age > worn:
                gaps = (*gaps[1 - REMEMBERED_GAPS :], age - worn)
            worn = age
        newest = age
        values.update(usable)
    moments = (Moment.of(at, x, _updated(model, state, rows)) for at, x, state, rows in passed)
    recent = (*track.recent, *moments)[-REMEMBERED_MOMENTS:]
    found = Track(before, newest, values, gaps, left_out, objection, recent, unsettled=unsettled)
    return replace(found, wear_age=worn, load=track.load) if context or track.load else found


def _updated(model: Filter, state: State, rows: Iterable[SignalRow]) -> State:
    for age, values in rows:
        state = model.update(state, age, values)
    return state


def state_of(model: Filter, track: Track) -> State:
    """With the newest values taken in."""
    if track.age is None:
        return track.before
    state = track.recent[-1].state() if track.unsettled else track.before
    return model.update(state, track.age, track.values)


def assess_track(model: DegradationModel, track: Track, state: State, age: float) -> Assessment:
    """What the model says at `age`, with notes on samples that are left out or overdue."""
    notes = []
    age = max(age, track.age or 0.0)
    if track.left_out:
        notes.append(
            Note(
                "samples_left_out",
                f"{track.left_out} stored value(s) are left out of the update. "
                f"The latest is {track.objection}.",
            )
        )
    if track.is_stale(age) and not model.holds_values:
        notes.append(
            Note(
                "stale_signal",
                f"The signal is stale: the last usable sample was at age {track.sampled_at:g}, and they "
                f"usually come every {track.usual_gap:g}. The forecast goes on ageing without "
                "them. Check the sensor.",
            )
        )
    assessment = model.assess(state, age)
    return replace(assessment, notes=(*assessment.notes, *notes))
