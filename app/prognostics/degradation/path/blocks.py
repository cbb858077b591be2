"""Traces in standard units, averaged over short blocks of life: what a fit searches on.

In standard units a typical signal goes from 0 to the threshold at 1, in a usage of about 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.path.constants import PathData, ShapeSearch
from app.prognostics.degradation.path.traces import Trace
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class Frame:
    """The standard units: the value when `new`, its `reach` to the threshold, and a `life`."""

    new: float
    reach: float
    life: float

    def standard(self, unit: Trace) -> Trace:
        values = (unit.values - self.new) / self.reach
        end, onset = unit.end_age / self.life, unit.onset / self.life
        return Trace(unit.ages / self.life, values, end, unit.failed, onset=onset)


@dataclass(frozen=True, slots=True)
class Blocks:
    """Arrays of (block, unit), padded with a count of 0, and each unit's goal.

    A unit's goal is what its forecasts are judged on: reaching the threshold if it `failed`, and
    otherwise its own last value. `weights` is less for a unit that did not get far.
    """

    ages: Floats
    values: Floats
    counts: Floats
    spans: Floats
    goal_ages: Floats
    goal_values: Floats
    failed: Floats
    weights: Floats
    sensor_variance: float
    sensor_growth: float


def blocks_of(units: Sequence[Trace], *, threshold_given: bool) -> Blocks:
    """Summarise traces that are in standard units."""
    table = np.zeros((4, PathData.blocks, len(units)))
    goals = np.zeros((4, len(units)))
    for place, unit in enumerate(units):
        failure = _failure_age(unit) if threshold_given else unit.end_age if unit.failed else None
        seen = max(int(np.searchsorted(unit.ages, failure or np.inf, side="right")), 2)
        ages, values = unit.ages[:seen], unit.values[:seen]
        cuts = np.linspace(ages[0], ages[-1], PathData.blocks + 1)[:-1]
        starts = np.unique(np.searchsorted(ages, cuts))
        counts = np.diff(starts, append=len(ages))
        spans = np.minimum(np.diff(ages, prepend=0.0), ShapeSearch.ripple_span)
        rows = np.array([np.add.reduceat(x, starts) for x in (ages, values, np.ones(seen), spans)])
        rows[:2] /= counts
        table[:2, :, place] = rows[:2, -1:]
        table[:, : len(starts), place] = rows
        if failure:
            goals[:3, place] = failure, 1.0, 1.0
        else:
            goals[:2, place] = rows[:2, -1]
    goals[3] = _weights(units, goals[0], goals[1], goals[2] > 0.0)
    used = table[:, : int((table[2] > 0).sum(axis=0).max())]
    variance, growth = _sensor(units)
    return Blocks(
        ages=used[0],
        values=used[1],
        counts=used[2],
        spans=used[3],
        goal_ages=goals[0],
        goal_values=goals[1],
        failed=goals[2],
        weights=goals[3],
        sensor_variance=variance,
        sensor_growth=growth,
    )


def _weights(
    units: Sequence[Trace], ages: Floats, values: Floats, failed: NDArray[np.bool_]
) -> Floats:
    """A suspension counts by its age, since counting its progress would favour fast parts.

    After an onset, a unit counts by the share of its life for which the path speaks.
    """
    life = np.median((ages / np.clip(values, 0.01, 1.0))[failed if failed.any() else ~failed])
    weights = np.where(
        failed, 1.0, np.minimum(ages / life, 1.0) ** 2 * np.clip(values, 0.0, 0.3) / 0.3
    )
    shares = ages / np.maximum(ages + [unit.onset for unit in units], 1e-300)
    return np.asarray(weights * shares * shares.sum() / max((shares**2).sum(), 1e-300))


def _failure_age(unit: Trace) -> float | None:
    """When the unit reached a given threshold, which need not be when it was taken out."""
    if unit.failed and abs(np.median(unit.values[-3:]) - 1.0) < PathData.near_threshold:
        return unit.end_age
    past = np.flatnonzero((unit.values[1:-1] >= 1.0) & (unit.values[2:] >= 1.0))
    if len(past) and unit.values[past[0]] < 1.0:
        pair = slice(past[0], past[0] + 2)
        return float(np.interp(1.0, unit.values[pair], unit.ages[pair]))
    if unit.failed and len(unit.ages) > 2:
        # With sparse samples, the last can be well short of a threshold that was reached.
        step = max(unit.values[-1] - unit.values[-2], 0.0)
        if abs(unit.values[-1] - 1.0) < PathData.near_threshold + 1.5 * step:
            return unit.end_age
    return None


def _sensor(units: Sequence[Trace]) -> tuple[float, float]:
    """a and b in variance = a + b·value², from each sample's miss of its neighbours' chord.

    The misses are the pseudo-residuals of Gasser, Sroka and Jennen-Steinmetz.
    """
    misses, levels = [], []
    for unit in units:
        ages, values = unit.ages, unit.values
        share = (ages[2:] - ages[1:-1]) / (ages[2:] - ages[:-2])
        chord = share * values[:-2] + (1.0 - share) * values[2:]
        misses.append((values[1:-1] - chord) ** 2 / (1.0 + share**2 + (1.0 - share) ** 2))
        levels.append(np.clip((2.0 * chord + values[1:-1]) / 3.0, 0.0, 1.5) ** 2)
    squares, sizes = np.concatenate(misses), np.concatenate(levels)
    order = np.argsort(sizes)
    low, high = order[: len(order) // 2 + 1], order[3 * len(order) // 4 :]
    quiet, loud = (
        float(np.minimum(squares[part], np.quantile(squares[part], 0.99)).mean())
        for part in (low, high)
    )
    growth = max(loud - quiet, 0.0) / max(float(sizes[high].mean() - sizes[low].mean()), 0.01)
    return max(quiet - growth * float(sizes[low].mean()), 0.25 * quiet, 1e-12), growth
