"""The chance of failing between one inspection and the next."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Floats


def times_at_risk(table: SurvivalTable, gap: float, risk: float) -> Iterator[float]:
    """Each time u from which 1 - S(u + gap)/S(u) is `risk` or more; 0 first, if that is so now."""
    survival = table.life.survival

    def reached(times: Floats) -> NDArray[np.bool_]:
        return survival(times + gap) <= (1 - risk) * survival(times)

    found = reached(table.times)
    if found[0]:
        yield 0.0
    for cell in np.flatnonzero(found[1:] & ~found[:-1]):
        low, high = table.times[cell], table.times[cell + 1]
        for _ in range(4):
            times = np.linspace(low, high, 65)
            inside = reached(times)
            inside[0], inside[-1] = False, True
            first = int(inside.argmax())
            low, high = times[first - 1], times[first]
        yield float(high)


def median_from(table: SurvivalTable, time: float) -> float:
    """The time by which half of the parts that reach `time` have failed."""
    share = 1 - float(table.life.survival(np.array([time]))[0]) / 2
    if share >= 1 - table.never_fails:
        return math.inf if table.defective else time
    return max(table.life.quantile(share), time)
