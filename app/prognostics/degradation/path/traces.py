"""From raw histories to the clean, transformed traces that a path model is fitted to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import History
from app.prognostics.degradation.path.transforms import Transform
from app.prognostics.values import Floats, Note


@dataclass(frozen=True, slots=True)
class Trace:
    """One component's levels, two or more, up to the end of its life."""

    ages: Floats
    levels: Floats
    end_age: float
    failed: bool


@dataclass(frozen=True, slots=True)
class Traces:
    """The usable traces of one signal, and what was left out of them."""

    signal: str
    units: tuple[Trace, ...]
    notes: tuple[Note, ...]


def traces_of(histories: Sequence[History], signal: str, transform: Transform) -> Traces:
    """Drop samples after the end of life, values with no level, idle zeros and lone spikes."""
    series = []
    for history in histories:
        if signal in history.signals:
            values = history.signals[signal]
            sent = np.isfinite(values) & (history.ages <= history.end_age)
            if sent.any():
                series.append((history, history.ages[sent], values[sent]))
    if not series:
        return Traces(signal, (), ())
    usual_start = float(np.median([abs(values[0]) for _, _, values in series]))
    far = 0.1 * float(np.median([np.quantile(abs(values), 0.9) for _, _, values in series]))
    units, left_out = [], 0
    for history, ages, values in series:
        usable = np.array([transform.objection(value) is None for value in values.tolist()])
        usable &= ~_idle(values, usual_start, far)
        levels = np.array([transform.level(value) for value in values[usable].tolist()])
        calm = ~_spikes(levels)
        left_out += len(values) - int(calm.sum())
        if calm.sum() >= 2:
            units.append(Trace(ages[usable][calm], levels[calm], history.end_age, history.failed))
    notes = []
    if left_out:
        message = (
            f"{left_out} sample(s) of {signal} were left out: lone spikes, zeros from a standing "
            "machine, or values at or below the offset."
        )
        notes.append(Note("samples_left_out", message))
    if unused := len(histories) - len(units):
        message = f"Histories left out for having under two usable samples of {signal}: {unused}."
        notes.append(Note("histories_left_out", message))
    return Traces(signal, tuple(units), tuple(notes))


def _idle(values: Floats, usual_start: float, far: float) -> NDArray[np.bool_]:
    """Exact zeros that follow a value far from 0."""
    latest = np.maximum.accumulate(np.where(values != 0.0, np.arange(len(values)), -1))
    before = np.where(latest < 0, usual_start, np.abs(values[latest]))
    return np.asarray((values == 0.0) & (before > far))


def _spikes(levels: Floats) -> NDArray[np.bool_]:
    """Samples that leap away from both neighbours by far more than the usual step."""
    spikes = np.zeros(len(levels), dtype=bool)
    if len(levels) >= 8:
        steps = np.diff(levels)
        usual = np.quantile(np.abs(steps), 0.7, method="lower")
        leap = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
        spikes[1:-1] = (steps[:-1] * steps[1:] < 0.0) & (leap > 8.0 * usual) & (usual > 0.0)
    return spikes


def prognostic_score(traces: Traces, threshold_level: float | None) -> float:
    """From 0 to 1: how steadily the signal moves with age, and how alike its failures end.

    |mean correlation with age| × exp(-scatter of the final levels / mean change over life).
    """
    trends = [
        np.corrcoef(unit.ages, unit.levels)[0, 1] if np.std(unit.levels) > 0.0 else 0.0
        for unit in traces.units
    ]
    failures = [unit for unit in traces.units if unit.failed]
    ended = failures if len(failures) >= 2 else traces.units
    finals = np.array([unit.levels[-1] for unit in ended])
    change = abs(float(np.mean([unit.levels[-1] - unit.levels[0] for unit in ended])))
    centre = finals.mean() if threshold_level is None else threshold_level
    scatter = math.sqrt(np.mean((finals - centre) ** 2))
    return abs(float(np.mean(trends))) * math.exp(-scatter / change) if change else 0.0
