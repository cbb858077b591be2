"""Demand for spares: a delayed renewal process for each position, by seeded simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from app.errors import InvalidInputError
from app.prognostics.decisions.joint import lead_time_quantiles
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Bounds, Estimate, Floats

Counts: TypeAlias = NDArray[np.int64]

DRAWS = 8e6
"""The draws that one population is given, unless its fewest trials need more."""
MOST_DRAWS = 1.5e8
MOST_RENEWALS = 10_000
FEWEST_TRIALS, MOST_TRIALS = 512, 16_384
_TAIL_TRIALS = 5
_CHUNK = 2**17
_REACH, _CELLS = 12.0, 128
_LEVELS = 1 / (1 + np.exp(-np.linspace(-_REACH, _REACH, _CELLS + 1)))
_TINY, _HUGE = 1e-200, 1e200


@dataclass(frozen=True, slots=True)
class Position:
    """A running part. Positions that share one `residual` object share its table.

    `rate` is usage for each unit of time, and `lag` the time since the part's age was known.
    `watched` says that a signal will time the replacement of the parts that follow it. Those
    wear `pace` times as fast here as the successor does.
    """

    residual: ResidualLife
    replace_in: float | None = None
    rate: float = 1.0
    lag: float = 0.0
    watched: bool = False
    pace: float = 1.0


@dataclass(frozen=True, slots=True)
class Successor:
    """Each later part, of life T. Unwatched, it lasts min(T, `replace_at`).

    Watched, it fails at T with chance `missed`, and is otherwise changed at `life_used`·T.
    """

    life: ResidualLife
    replace_at: float | None = None
    life_used: float = 1.0
    missed: float = 1.0


@dataclass(frozen=True, slots=True)
class Study:
    """Positions that take the same spare. With no `successor`, only running parts count.

    `period` is in units of time, and `lead_time` in usage. `shared` is from `shared_error`.
    """

    positions: Sequence[Position]
    successor: Successor | None
    period: float
    periods: int
    lead_time: float | None = None
    lead_time_sd: float | None = None
    shared: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Trials:
    """Counts with a row for each trial; `planned` and `failures` have a column for each period."""

    planned: Counts
    failures: Counts
    in_lead_time: Counts

    def plus(self, other: "Trials") -> "Trials":
        """The sum of independent demands. The shorter run is repeated, which keeps its mean."""

        def add(one: Counts, two: Counts) -> Counts:
            rows = np.arange(max(len(one), len(two)))
            return one[rows % len(one)] + two[rows % len(two)]

        return Trials(
            add(self.planned, other.planned),
            add(self.failures, other.failures),
            add(self.in_lead_time, other.in_lead_time),
        )


def no_demand(periods: int, trials: int = 1) -> Trials:
    planned, failures = np.zeros((2, trials, periods), dtype=np.int64)
    return Trials(planned, failures, np.zeros(trials, dtype=np.int64))


def stock_for(counts: Counts, service_level: float) -> int:
    """The least s with P(demand ≤ s) ≥ service_level."""
    return int(np.quantile(counts, service_level, method="inverted_cdf"))


def estimate_of(counts: Counts, confidence: float) -> Estimate:
    """The mean, and central bounds on the count that will be seen."""
    lower, upper = (stock_for(counts, (1 + side * confidence) / 2) for side in (-1, 1))
    return Estimate(float(counts.mean()), lower, upper)


def trials_for(studies: Sequence[Study], tail: float) -> list[int]:
    """A power of two for each study: what the budget allows, and enough to see the `tail`."""
    fewest = max(FEWEST_TRIALS, 2 ** math.ceil(math.log2(_TAIL_TRIALS / tail)))
    budget = DRAWS * min(1.0, 8 / max(len(studies), 1))
    # Each period's counts have to be sorted, at about the cost of a draw.
    sizes = [_draws_in_a_trial(study) + study.periods for study in studies]
    if fewest * sum(sizes) > MOST_DRAWS:
        raise _too_much(f"Each of {fewest:,} trials would follow about {sum(sizes):,.0f} parts")
    allowed = (2 ** math.floor(math.log2(budget / size)) for size in sizes)
    return [int(max(fewest, min(MOST_TRIALS, each))) for each in allowed]


def shared_error(life: ResidualLife, bounds: Bounds, confidence: float) -> float:
    """How far an error in the model moves all lives together, from bounds on one of its quantiles.

    It is the loading of a common factor on each life's normal score (Vasicek's model), which
    leaves each life's own distribution as it is.
    """
    ends = np.array([bounds.lower, bounds.upper]).clip(0.0, _HUGE)
    high, low = ndtri(life.survival(ends).clip(1e-12, 1 - 1e-12))
    return float(np.clip((high - low) / (2 * ndtri((1 + confidence) / 2)), 0.0, 0.95))


def simulate(study: Study, trials: int, seed: int = 0) -> Trials:
    random = np.random.default_rng(seed)
    found = no_demand(study.periods, trials)
    tables: dict[int, Floats] = {}
    error, leads = np.zeros(trials), np.full(trials, study.lead_time or 0.0)
    if study.shared:
        error = study.shared * ndtri((random.permutation(trials) + 0.5) / trials)
    if study.lead_time and study.lead_time_sd:
        levels = (random.permutation(trials) + 0.5) / trials
        leads = lead_time_quantiles(study.lead_time, study.lead_time_sd, levels)
    step = max(_CHUNK // trials, 1)
    for start in range(0, len(study.positions), step):
        chunk = study.positions[start : start + step]
        for position in chunk:
            if id(position.residual) not in tables:
                tables[id(position.residual)] = _table(position.residual)
        table = np.concatenate([tables[id(position.residual)] for position in chunk])
        _follow(study, chunk, table, random, found, error, leads)
    return found


def _follow(
    study: Study,
    positions: Sequence[Position],
    tables: Floats,
    random: np.random.Generator,
    found: Trials,
    error: Floats,
    lead_times: Floats,
) -> None:
    """Add these positions' events to `found`: the first of each, then the second, and so on.

    Each trial has its own `error` of the model, and its own lead time.
    """

    def levels(trial: Counts) -> Floats:
        if not study.shared:
            return random.random(trial.size)
        own = math.sqrt(1 - study.shared**2) * random.standard_normal(trial.size)
        drawn: Floats = ndtr(error[trial] + own).clip(0.0, 1 - 1e-12)
        return drawn

    trials, horizon = len(found.planned), study.period * study.periods
    rates = np.array([position.rate for position in positions]).clip(1e-100, 1e100)
    lags = np.array([position.lag for position in positions])
    dues = np.array([_limit(position.replace_in) for position in positions])
    watched = np.array([position.watched for position in positions])
    paces = np.array([position.pace for position in positions])
    ends = np.maximum(lead_times.max() / rates, horizon)

    which, trial = np.divmod(np.arange(len(positions) * trials), trials)
    lives = _lookup(tables, levels(trial), which * (_CELLS + 1))
    failed = lives < dues[which]
    times = np.maximum(np.minimum(lives, dues[which]) / rates[which] - lags[which], 0.0)
    successor = study.successor
    table = _table(successor.life) if successor else None
    while (inside := np.flatnonzero(times <= ends[which])).size:
        which, trial, times, failed = which[inside], trial[inside], times[inside], failed[inside]
        column = np.ceil(np.minimum(times, 2 * horizon) / study.period).clip(1).astype(np.int64) - 1
        cell, counted = trial * study.periods + column, column < study.periods
        np.add.at(found.failures.reshape(-1), cell[counted & failed], 1)
        np.add.at(found.planned.reshape(-1), cell[counted & ~failed], 1)
        np.add.at(found.in_lead_time, trial[times <= lead_times[trial] / rates[which]], 1)
        if successor is None or table is None:
            break
        lives = _lookup(table, levels(trial))
        failed = lives < _limit(successor.replace_at)
        used = np.minimum(lives, _limit(successor.replace_at))
        if watched.any():
            seen, missed = watched[which], random.random(which.size) < successor.missed
            used = np.where(seen, np.where(missed, lives, lives * successor.life_used), used)
            failed = np.where(seen, missed, failed)
        times = times + used / (rates * paces)[which]


def _draws_in_a_trial(study: Study) -> float:
    """About one for each running part, and u / E[min(cycle, u)] for its renewals in usage u."""
    successor, positions = study.successor, study.positions
    if successor is None or not positions:
        return len(positions)
    rates = np.array([position.rate * position.pace for position in positions])
    usages = (rates * study.period * study.periods).clip(study.lead_time or _TINY, _HUGE)
    lives = _lookup(_table(successor.life), (np.arange(256) + 0.5) / 256)
    lives = np.minimum(lives, usages.max())
    by_age = np.minimum(lives, _limit(successor.replace_at)).mean()
    watched = np.array([position.watched for position in positions])
    cycles = np.where(watched, lives.mean() * successor.life_used, by_age)
    renewals = usages / np.maximum(cycles, usages * 1e-30 + _TINY)
    if renewals.max() > MOST_RENEWALS:
        raise _too_much(
            f"One asset would use over {MOST_RENEWALS:,} parts in the horizon or the lead time"
        )
    return len(positions) + float(renewals.sum())


def _too_much(cause: str) -> InvalidInputError:
    return InvalidInputError(
        f"{cause}, which is too much work. Ask for fewer or shorter periods, for one population, "
        "or for a lower service_level or confidence; and check usage_per_day and lead_time.",
        code="too_much_work",
    )


def _limit(usage: float | None) -> float:
    return math.inf if usage is None else usage


def _table(life: ResidualLife) -> Floats:
    """ln(quantile) at even steps of the log odds, against which it is nearly straight."""
    logs: Floats = np.log(life.quantiles(_LEVELS).clip(_TINY, _HUGE))
    return logs


def _lookup(table: Floats, levels: Floats, offsets: Counts | int = 0) -> Floats:
    odds = np.log((levels + _TINY) / (1 - levels))
    place = ((odds + _REACH) * (_CELLS / (2 * _REACH))).clip(0, _CELLS - 1e-9)
    cell = place.astype(np.int64)
    low, high = table[cell + offsets], table[cell + offsets + 1]
    usages: Floats = np.exp(low + (place - cell) * (high - low))
    return usages
