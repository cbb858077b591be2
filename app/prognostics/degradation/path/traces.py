"""From raw histories to the clean traces that a path model is fitted to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import History
from app.prognostics.degradation.path.transforms import LARGEST
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class Trace:
    """One component's values, two or more, up to the end of its life. Ages count from `onset`."""

    ages: Floats
    values: Floats
    end_age: float
    failed: bool
    left_out: int = 0
    onset: float = 0.0


def clean_trace(history: History, signal: str) -> Trace | None:
    """Drop samples after the end of life, idle zeros and lone spikes. None if under two remain."""
    if signal not in history.signals:
        return None
    values = history.signals[signal]
    sent = np.isfinite(values) & (history.ages <= history.end_age)
    ages, values = history.ages[sent], np.clip(values[sent], -LARGEST, LARGEST)
    count = len(ages)
    if count > 1 and not values.all():
        running = ~_idle(values)
        ages, values = ages[running], values[running]
    calm = ~_spikes(values)
    ages, values = ages[calm], values[calm]
    if len(ages) < 2:
        return None
    return Trace(ages, values, history.end_age, history.failed, count - len(ages))


def _idle(values: Floats) -> NDArray[np.bool_]:
    """Exact zeros whose nearest earlier reading (or first reading) is far from 0."""
    running = values != 0.0
    if running.sum() < 2:
        return np.zeros(len(values), dtype=bool)
    sizes = np.abs(values[running])
    step = float(np.median(np.abs(np.diff(values[running]))))
    far = max(4.0 * step, 0.05 * float(np.quantile(sizes, 0.9, method="lower")))
    return np.asarray(~running & (sizes[np.maximum(np.cumsum(running) - 1, 0)] > far))


def _spikes(values: Floats) -> NDArray[np.bool_]:
    """Samples that leap away from both neighbours by far more than the usual step."""
    spikes = np.zeros(len(values), dtype=bool)
    if len(values) >= 8:
        steps = values[1:] - values[:-1]
        sizes, rank = np.abs(steps), int(0.7 * (len(steps) - 1))
        usual = np.partition(sizes, rank)[rank]
        leap = np.minimum(sizes[:-1], sizes[1:])
        spikes[1:-1] = (steps[:-1] * steps[1:] < 0.0) & (leap > 8.0 * usual) & (usual > 0.0)
    return spikes


def prognostic_score(units: Sequence[Trace], threshold: float | None) -> float:
    """From 0 to 1: how steadily the signal moves with age, and how alike its failures end.

    |mean correlation with age| × exp(-scatter of the final values / mean change over life).
    """
    failures = [unit for unit in units if unit.failed]
    ended = failures if len(failures) >= 2 else units
    trends = [np.corrcoef(u.ages, u.values)[0, 1] if np.std(u.values) > 0.0 else 0.0 for u in ended]
    finals = np.array([unit.values[-1] for unit in ended])
    change = abs(float(np.mean([unit.values[-1] - unit.values[0] for unit in ended])))
    centre = finals.mean() if threshold is None else threshold
    scatter = math.sqrt(np.mean((finals - centre) ** 2))
    return abs(float(np.mean(trends))) * math.exp(-scatter / change) if change else 0.0
