"""One signal of one history, as a path model is fitted to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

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
    onset: float = 0.0


def trace_of(history: History, signal: str) -> Trace | None:
    """The samples up to the end of life. None if there are under two."""
    if signal not in history.signals:
        return None
    values = history.signals[signal]
    sent = np.isfinite(values) & (history.ages <= history.end_age)
    if np.count_nonzero(sent) < 2:
        return None
    values = np.minimum(np.maximum(values[sent], -LARGEST), LARGEST)
    return Trace(history.ages[sent], values, history.end_age, history.failed)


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
