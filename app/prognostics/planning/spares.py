"""Demand for spares: a delayed renewal process for each position, by seeded simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from app.errors import InvalidInputError
from app.prognostics.decisions.joint import lead_time_quantiles
from app.prognostics.life import LifeModel
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Bounds, Estimate, Floats

Counts: TypeAlias = NDArray[np.int64]

DRAWS = 8e6
"""The draws that one population is given, unless its fewest trials need more."""
MOST_DRAWS = 1.5e8
MOST_RENEWALS = 10_000
FEWEST_TRIALS, MOST_TRIALS = 128, 16_384
_TAIL_TRIALS = 5
_CHUNK = 2**16
_REACH, _KNOTS = 4.5, 129
_AGES = 512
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


@dataclass(frozen=True, slots=True, eq=False)
class PositionTable:
    """Many positions, with a column for each field. `replace_in` is infinite for none.

    `tables` has rows from `log_quantiles`, and `row` says which is each position's.
    """

    tables: Floats
    row: Counts
    replace_in: Floats
    rate: Floats
    lag: Floats
    watched: NDArray[np.bool_]
    pace: Floats

    @classmethod
    def of(cls, positions: Sequence[Position]) -> "PositionTable":
        lives = {id(position.residual): position.residual for position in positions}
        rows = {key: row for row, key in enumerate(lives)}
        figures = [(_limit(x.replace_in), x.rate, x.lag, x.watched, x.pace) for x in positions]
        due, rate, lag, watched, pace = np.array(figures, dtype=float).reshape(-1, 5).T
        tables = np.array([log_quantiles(life) for life in lives.values()]).reshape(-1, _KNOTS)
        row = np.array([rows[id(position.residual)] for position in positions], dtype=np.int64)
        return cls(tables, row, due, rate, lag, watched > 0, pace)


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
    `tables` hold further positions.
    """

    positions: Sequence[Position]
    successor: Successor | None
    period: float
    periods: int
    lead_time: float | None = None
    lead_time_sd: float | None = None
    shared: float = 0.0
    tables: Sequence[PositionTable] = ()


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
    error, leads = np.zeros(trials), np.full(trials, study.lead_time or 0.0)
    if study.shared:
        error = study.shared * ndtri((random.permutation(trials) + 0.5) / trials)
    if study.lead_time and study.lead_time_sd:
        levels = (random.permutation(trials) + 0.5) / trials
        leads = lead_time_quantiles(study.lead_time, study.lead_time_sd, levels)
    successor = log_quantiles(study.successor.life) if study.successor else None
    futures = _Trials(study, random, found, error, leads, successor)
    step = max(_CHUNK // trials, 1)
    for table in (PositionTable.of(study.positions), *study.tables):
        for start in range(0, table.row.size, step):
            futures.follow(table, slice(start, start + step))
    return found


@dataclass(frozen=True, slots=True, eq=False)
class _Trials:
    """Each trial has its own `error` of the model, and its own lead time."""

    study: Study
    random: np.random.Generator
    found: Trials
    error: Floats
    lead_times: Floats
    successor: Floats | None

    def follow(self, table: PositionTable, part: slice) -> None:
        """Add these positions' events to `found`: the first of each, then the second, and so on."""
        study, trials = self.study, len(self.error)
        rates, dues = table.rate[part].clip(1e-100, 1e100), table.replace_in[part, np.newaxis]
        ends = np.maximum(self.lead_times.max() / rates, study.period * study.periods)
        offsets, knots = table.row[part, np.newaxis] * table.tables.shape[1], table.tables.shape[1]
        scores = self._scores(self.error, (rates.size, trials))
        lives = _lookup(table.tables.reshape(-1), scores, knots, offsets)
        times = np.minimum(lives, dues) / rates[:, np.newaxis] - table.lag[part, np.newaxis]
        inside = np.flatnonzero(times <= ends[:, np.newaxis])
        which, trial = np.divmod(inside, trials)
        times, failed = np.maximum(times.take(inside), 0.0), (lives < dues).take(inside)
        watched, speeds = table.watched[part], rates * table.pace[part]
        while which.size:
            self._count(trial, times, failed, rates.take(which))
            if (successor := study.successor) is None or self.successor is None:
                break
            scores = self._scores(self.error.take(trial), trial.shape)
            lives = _lookup(self.successor, scores, _KNOTS)
            failed = lives < _limit(successor.replace_at)
            used = np.minimum(lives, _limit(successor.replace_at))
            if watched.any():
                seen, missed = watched[which], self.random.random(which.size) < successor.missed
                used = np.where(seen, np.where(missed, lives, lives * successor.life_used), used)
                failed = np.where(seen, missed, failed)
            times += used / speeds.take(which)
            inside = np.flatnonzero(times <= ends.take(which))
            which, trial = which.take(inside), trial.take(inside)
            times, failed = times.take(inside), failed.take(inside)

    def _scores(self, errors: Floats, shape: tuple[int, ...]) -> Floats:
        own = self.random.standard_normal(shape)
        return errors + math.sqrt(1 - self.study.shared**2) * own if self.study.shared else own

    def _count(self, trial: Counts, times: Floats, failed: NDArray[np.bool_], rate: Floats) -> None:
        found, periods = self.found, self.study.periods
        column = np.ceil(np.minimum(times / self.study.period, periods + 1)).astype(np.int64)
        counted = np.flatnonzero(column <= periods)
        cells = (trial * periods + np.maximum(column - 1, 0)).take(counted)
        np.add.at(found.planned.reshape(-1), cells, 1)
        if (failures := cells[failed.take(counted)]).size:
            np.add.at(found.planned.reshape(-1), failures, -1)
            np.add.at(found.failures.reshape(-1), failures, 1)
        np.add.at(found.in_lead_time, trial[times <= self.lead_times.take(trial) / rate], 1)


def _draws_in_a_trial(study: Study) -> float:
    """About one for each running part, and u / E[min(cycle, u)] for its renewals in usage u."""
    own = np.array([(x.rate * x.pace, x.watched) for x in study.positions]).reshape(-1, 2).T
    rates, watched = np.hstack([own, *([x.rate * x.pace, x.watched] for x in study.tables)])
    if (successor := study.successor) is None or not rates.size:
        return float(rates.size)
    usages = (rates * study.period * study.periods).clip(study.lead_time or _TINY, _HUGE)
    lives = _lookup(log_quantiles(successor.life), ndtri((np.arange(256) + 0.5) / 256), _KNOTS)
    lives = np.minimum(lives, usages.max())
    by_age = np.minimum(lives, _limit(successor.replace_at)).mean()
    cycles = np.where(watched, lives.mean() * successor.life_used, by_age)
    renewals = usages / np.maximum(cycles, usages * 1e-30 + _TINY)
    if renewals.max() > MOST_RENEWALS:
        raise _too_much(
            f"One asset would use over {MOST_RENEWALS:,} parts in the horizon or the lead time"
        )
    return float(rates.size + renewals.sum())


def _too_much(cause: str) -> InvalidInputError:
    return InvalidInputError(
        f"{cause}, which is too much work. Ask for fewer or shorter periods, for one population, "
        "or for a lower service_level or confidence; and check usage_per_day and lead_time.",
        code="too_much_work",
    )


def _limit(usage: float | None) -> float:
    return math.inf if usage is None else usage


def log_quantiles(life: ResidualLife, knots: int = _KNOTS) -> Floats:
    """ln(quantile) at even steps of the normal score, against which it is nearly straight."""
    logs: Floats = np.log(life.quantiles(_levels(knots)).clip(_TINY, _HUGE))
    return logs


def tables_by_age(life: LifeModel, ages: Floats) -> tuple[Floats, Counts]:
    """Rows of `log_quantiles`, and each age's row. Of very many ages, close ones share a row."""
    known = np.unique(ages)
    if known.size > _AGES:
        shares = np.linspace(0.0, 1.0, _AGES // 2)
        even = known[0] + shares * (known[-1] - known[0])
        known = np.unique([np.quantile(known, shares), even])
    rows = np.searchsorted((known[1:] + known[:-1]) / 2, ages)
    return log_quantiles(life.residuals(known)).reshape(-1, _KNOTS), rows


@cache
def _levels(knots: int) -> Floats:
    return ndtr(np.linspace(-_REACH, _REACH, knots))


def _lookup(table: Floats, scores: Floats, knots: int, offsets: Counts | None = None) -> Floats:
    place = ((scores + _REACH) * ((knots - 1) / (2 * _REACH))).clip(0, knots - 1 - 1e-9)
    cell = place.astype(np.int64)
    place -= cell
    cell = cell if offsets is None else cell + offsets
    low = table.take(cell)
    usages: Floats = np.exp(low + place * (table.take(cell + 1) - low))
    return usages
