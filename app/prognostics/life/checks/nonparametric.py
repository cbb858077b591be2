"""Survival estimated from the records alone, with no family assumed."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from app.prognostics.checks import require_probability
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats

_Indices = NDArray[np.intp]

_THIN_RISK_SET = 10
_MOST_TURNBULL_AGES = 400
_MOST_ITERATIONS, _SETTLED = 3000, 1e-8
_NO_FAILURES = 1e-3  # Turnbull's iteration only approaches the zeros of its solution.


@dataclass(frozen=True, slots=True, eq=False)
class SurvivalEstimate:
    """Survival just after each age at which it falls, for a part working at `start_age`."""

    start_age: float
    age: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    has_intervals: bool
    """If so, each fall came at some unknown age up to the one given."""


@dataclass(frozen=True, slots=True, eq=False)
class _Rows:
    """Parts seen working from `entry` to `working`; those `failed` had done so by `age`."""

    entry: Floats
    working: Floats
    age: Floats
    failed: NDArray[np.bool_]
    count: Floats


@dataclass(frozen=True, slots=True, eq=False)
class _Failures:
    """Groups of `count` parts, each of which failed at one of the steps `first` to `last`."""

    first: _Indices
    last: _Indices
    count: Floats


def estimate_survival(records: LifeRecords, confidence: float = 0.9) -> SurvivalEstimate:
    """S = Π(1 - failed/at risk) (Kaplan and Meier), or Turnbull's estimate given intervals.

    Bounds are pointwise and normal in log(-log S). Under late entry, one failure among the first
    few parts would drag the whole curve down, so the estimate starts after such failures.
    """
    require_probability("confidence", confidence)
    rows = _rows(records)
    start = float(rows.entry.min()) if rows.entry.size else 0.0
    has_intervals = bool((rows.working < rows.age).any())
    if not rows.failed.any():
        return SurvivalEstimate(start, np.empty(0), np.empty(0), np.empty(0), np.empty(0), False)
    if has_intervals:
        rows = _coarsened(rows)
    ages = _step_ages(rows, has_intervals)
    failures, survivors = _tally(rows, ages)
    skipped = int(np.argmax(survivors >= min(_THIN_RISK_SET, survivors.max() / 2)))
    # Where all those watched fail but others enter later, survival has plainly not reached 0.
    survivors[:-1] = np.maximum(survivors[:-1], 0.5)
    solve = _turnbull if has_intervals else _product_limit
    hazards, variance = solve(failures, survivors, skipped)
    falls = hazards > 0
    spent = hazards.cumsum()[falls]
    lower, upper = _bounds(spent, variance[falls], confidence)
    if skipped:
        start = float(ages[skipped - 1])
    return SurvivalEstimate(
        start, ages[skipped:][falls], np.exp(-spent), lower, upper, has_intervals
    )


def _rows(records: LifeRecords) -> _Rows:
    kept = np.where(records.failed, records.age > 0, records.age > records.entry_age)
    working = np.fmin(np.maximum(records.last_ok_age, records.entry_age), records.age)
    columns = records.entry_age, working, records.age
    entry, working, age = (column[kept] for column in columns)
    return _Rows(entry, working, age, records.failed[kept], records.count[kept])


def _coarsened(rows: _Rows) -> _Rows:
    """Round ages up to a grid of their quantiles, where there are too many to iterate over."""
    ends = np.concatenate([rows.age[rows.failed], rows.entry[rows.entry > 0]])
    if np.unique(ends).size <= _MOST_TURNBULL_AGES:
        return rows
    shares = np.linspace(0, 1, _MOST_TURNBULL_AGES // 2)
    quantiles = [np.quantile(a, shares, method="lower") for a in (ends, rows.age[rows.failed])]
    grid = np.unique(np.concatenate([[0.0, rows.age.max()], *quantiles]))
    entry, working, age = (grid[grid.searchsorted(a)] for a in (rows.entry, rows.working, rows.age))
    return _Rows(entry, working, age, rows.failed, rows.count)


def _step_ages(rows: _Rows, has_intervals: bool) -> Floats:
    """The ages at which survival can fall: the ends of Turnbull's innermost intervals.

    Under late entry an interval also ends at each entry age (Frydman, 1994).
    """
    ends = rows.age[rows.failed]
    if not has_intervals:
        return np.unique(ends)
    ages = np.unique(np.concatenate([ends, rows.entry[rows.entry < ends.max()]]))
    firsts = np.unique(_first_steps(rows, ages))
    return ages[firsts[firsts < ages.size]]


def _first_steps(rows: _Rows, ages: Floats) -> _Indices:
    """The first step that each part is not known to have survived."""
    is_exact = rows.failed & (rows.working == rows.age)
    steps: _Indices = ages.searchsorted(rows.working, side="right") - is_exact
    return steps


def _tally(rows: _Rows, ages: Floats) -> tuple[_Failures, Floats]:
    """The failures, and the number of parts known to have survived each step."""
    size = ages.size
    first = _first_steps(rows, ages)
    entered = np.minimum(ages.searchsorted(rows.entry, side="right"), first)
    moves = np.bincount(entered, rows.count, size + 1) - np.bincount(first, rows.count, size + 1)
    last = ages.searchsorted(rows.age[rows.failed], side="right") - 1
    pairs, group = np.unique(first[rows.failed] * size + last, return_inverse=True)
    count = np.bincount(group, rows.count[rows.failed]).astype(float)
    return _Failures(pairs // size, pairs % size, count), moves.cumsum()[:size].astype(float)


def _product_limit(failures: _Failures, survivors: Floats, skipped: int) -> tuple[Floats, Floats]:
    """Each step's -log(1 - d/n), and Greenwood's variance of their sum, Σ d/(n(n - d))."""
    failed, left = failures.count[skipped:], survivors[skipped:]
    with np.errstate(divide="ignore"):
        return np.log1p(failed / left), (failed / (left * (left + failed))).cumsum()


def _turnbull(failures: _Failures, survivors: Floats, skipped: int) -> tuple[Floats, Floats]:
    """Turnbull's (1976) self-consistent estimate, iterated on hazards so that entry may be late.

    Each failure is shared among its steps by the present estimate, and the product limit of
    those shares is the next estimate.
    """
    size, first, after = survivors.size, failures.first, failures.last + 1

    def covering(weights: Floats) -> Floats:
        moves = np.bincount(first, weights, size + 1) - np.bincount(after, weights, size + 1)
        sums: Floats = np.maximum(moves.cumsum()[:size], 0.0)
        return sums

    begun = np.bincount(first, failures.count, size)
    chances = np.full(size, 1 / (size + 1))
    survival = np.ones(size + 1)
    for _ in range(_MOST_ITERATIONS):
        previous, survival = survival, np.append(1.0, np.cumprod(1 - chances))
        weights = failures.count / np.maximum(survival[first] - survival[after], 1e-300)
        failed = covering(weights) * survival[:-1] * chances
        still_to_fail = np.append(np.maximum((begun - failed).cumsum()[:-1], 0.0), 0.0)
        chances = failed / np.maximum(failed + still_to_fail + survivors, 1e-300)
        if np.abs(survival - previous).max() < _SETTLED:
            break
    with np.errstate(divide="ignore"):
        hazards = np.where(failed > _NO_FAILURES, -np.log1p(-chances), 0.0)
    return hazards[skipped:], _turnbull_variance(failures, hazards, skipped)


def _turnbull_variance(failures: _Failures, hazards: Floats, skipped: int) -> Floats:
    """Of the summed hazards, from the observed information. Greenwood's, for exact failures.

    A failure within steps of total hazard x adds exp(-x)/(1 - exp(-x))² for each pair of them.
    """
    size = hazards.size
    spent = np.append(0.0, np.minimum(hazards, 100.0).cumsum())
    within = np.maximum(spent[failures.last + 1] - spent[failures.first], 1e-100)
    table = np.zeros((size, size))
    table[failures.first, failures.last] = failures.count * np.exp(-within) / np.expm1(-within) ** 2
    above = np.triu(table.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1])
    free = np.flatnonzero((hazards > 0) & np.isfinite(hazards))
    information = (above + np.triu(above, 1).T)[np.ix_(free, free)]
    information += np.diag(1e-10 * information.diagonal() + 1e-10)
    sums = ((free >= skipped) & (free <= np.arange(skipped, size)[:, np.newaxis])).astype(float)
    variance: Floats = (sums.T * np.linalg.solve(information, sums.T)).sum(axis=0)
    return np.maximum(variance, 0.0)


def _bounds(spent: Floats, variance: Floats, confidence: float) -> tuple[Floats, Floats]:
    z = -NormalDist().inv_cdf((1 - confidence) / 2)
    alive = np.isfinite(spent)
    factor = np.exp(np.minimum(z * np.sqrt(variance[alive]) / spent[alive], 300.0))
    lower, upper = np.zeros((2, spent.size))
    lower[alive], upper[alive] = np.exp(-spent[alive] * factor), np.exp(-spent[alive] / factor)
    # Survival of 0 has no variance to go by, but can be no higher than it was before.
    upper[~alive] = upper[alive][-1] if alive.any() else 1.0
    return lower, upper
