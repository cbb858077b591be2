"""Bechhoefer's health index and RUL."""

from collections.abc import Iterator

import numpy as np

from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Bounds, Estimate

RISK = 0.1
"""The chance of failure that defines the due age."""
WARNING_INDEX = 0.75
ALARM_INDEX = 1.0


def health_and_rul(
    age: float, quantile: float, bounds: Bounds, safety_factor: float
) -> tuple[Estimate, Estimate]:
    """HI = age/e and RUL = e - age, where e = (age + residual 10% quantile) / safety_factor."""
    due, early, late = (
        (age + max(float(left), 0.0)) / safety_factor
        for left in (quantile, min(quantile, bounds.lower), max(quantile, bounds.upper))
    )
    # With no life at all, age/e is 0/0; its limit along spent parts is the safety factor.
    health = Estimate(*(age / end if end else safety_factor for end in (due, late, early)))
    return health, Estimate(*(max(end - age, 0.0) for end in (due, early, late)))


def alarm_ages(new_part: SurvivalTable, safety_factor: float) -> Iterator[float]:
    """Each age a at which the health index rises through 1: S(safety_factor·a) = 0.9·S(a)."""
    survival = new_part.life.survival
    times = new_part.times
    alarmed = survival(times * safety_factor) <= (1 - RISK) * new_part.survival
    for cell in np.flatnonzero(alarmed[1:] & ~alarmed[:-1]):
        low, high = times[cell], times[cell + 1]
        for _ in range(5):
            ages = np.linspace(low, high, 65)
            reached = survival(ages * safety_factor) <= (1 - RISK) * survival(ages)
            reached[0], reached[-1] = False, True
            first = int(reached.argmax())
            low, high = ages[first - 1], ages[first]
        yield float(high)
