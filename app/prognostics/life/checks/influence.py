"""Which single records a life model leans on most."""

import math
from collections.abc import Iterable

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.estimation.weibull_estimate import estimate_weibull
from app.prognostics.life.records import LifeRecords

_EXTREMES = 2
_B10 = math.log(-math.log(0.9))


def extremes(records: LifeRecords) -> list[int]:
    """The rows of the longest lives and the earliest failures, which have the most leverage."""
    order = records.age.argsort(kind="stable")
    failures = order[(records.failed & (records.age > 0))[order]]
    watched = order[(records.age > records.entry_age)[order]]
    return list(
        dict.fromkeys([*watched[::-1][:_EXTREMES].tolist(), *failures[:_EXTREMES].tolist()])
    )


def influence(records: LifeRecords, groups: Iterable[list[int]]) -> list[float]:
    """How far leaving out each group of rows moves a Weibull's shape or B10 life, as a log ratio.

    It is infinite if there is no estimate without the group, and 0 if there is none with it.
    """
    whole = _summary(records)
    found = []
    for rows in groups:
        rest = whole and _summary(records.without(rows))
        moved = math.inf if whole else 0.0
        found.append(float(np.abs(np.subtract(whole, rest)).max()) if whole and rest else moved)
    return found


def _summary(records: LifeRecords) -> tuple[float, float] | None:
    try:
        fit = estimate_weibull(records)
    except CannotFitError:
        return None
    return math.log(fit.shape), math.log(fit.scale) + _B10 / fit.shape
