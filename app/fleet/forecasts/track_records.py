"""Keeping what was forecast at the time, and holding it against what has happened since."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import bdtrc

from app.fleet.alerts import events
from app.fleet.forecasts.forecasts import Forecast, View
from app.fleet.plant import Plant
from app.prognostics.track_record import UNLIKELY, counts_disagree, misses
from app.store.database import Transaction, Window
from app.store.queries import events as stored_events
from app.store.queries import kept_forecasts, populations
from app.store.queries.events import EventFilter, Facts, NewEvent
from app.store.queries.kept_forecasts import KeptForecast, KeptOutcome

CONFIDENCE = 0.9
MOST_READ = 20_000
REPEAT_SECONDS = 30 * 86_400.0
_TAIL = (1 - CONFIDENCE) / 2
_SUREST = 0.99
_LONGEST_STEP, _SHORTEST_STEP = 0.05, 0.01
"""Between kept forecasts, as shares of the expected life."""


@dataclass(frozen=True, slots=True)
class TrackRecord:
    """`coverage` and `failed_early` are None until a part has failed or outlived its bounds.

    `unforeseen_failures` came while the signal was steady, when no date had been given.
    """

    population: str
    since: float | None
    forecasts: int
    components: int
    confidence: float
    coverage: float | None
    failed_early: float | None
    failures_expected: float
    failures_seen: int
    unforeseen_failures: int
    verdict: Literal["too_soon", "holding", "drifting"]
    message: str


class _Tested(NamedTuple):
    """A kept forecast's chance of failure by the age that its part reached, and its share of the
    expected failures: the hazard until the next one was kept."""

    reached: float
    failed: bool
    hazard: float


def to_keep(full: Forecast, view: View | None) -> KeptForecast:
    """A forecast that gives no ground for a date is kept without figures."""
    age, left = full.age, full.residual_life
    if view is None or view.basis.situation.steady:
        return KeptForecast(age, _LONGEST_STEP * age, None, None, None, None)
    step = step_at(age, left.median)
    risk = view.basis.situation.residual.failure_probability(step)
    points = (x if math.isfinite(x) else None for x in (left.lower, left.median, left.upper))
    return KeptForecast(age, step, risk, *points)


def step_at(age: float, median: float) -> float:
    """The usage until the next forecast is kept."""
    life = age + (median if math.isfinite(median) else age)
    return max(min(_LONGEST_STEP * life, median / 2), _SHORTEST_STEP * life)


def read(plant: Plant, population: str) -> TrackRecord:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return _record(population, kept_forecasts.outcomes(transaction, population, MOST_READ))


class DriftWatch:
    """Raises an event for each population whose forecasts and outcomes have parted ways."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._checked: dict[str, tuple[int, int]] = {}

    def check(self) -> bool:
        with self._plant.database.read() as transaction:
            sizes = kept_forecasts.sizes(transaction)
        for name, (kept, failures) in sizes.items():
            kept_then, failures_then = self._checked.get(name, (0, 0))
            if failures != failures_then or abs(kept - kept_then) > 0.05 * kept_then:
                self._checked[name] = kept, failures
                if (record := read(self._plant, name)).verdict == "drifting":
                    with self._plant.database.write() as transaction:
                        _announce(transaction, record, self._plant.clock())
        return False


def _announce(transaction: Transaction, record: TrackRecord, now: float) -> None:
    populations.get(transaction, record.population, lock=True)
    wanted = EventFilter(population=record.population, type="forecasts_drifting")
    latest = stored_events.page(transaction, wanted, Window(1)).items
    if not latest or now - latest[0].time >= REPEAT_SECONDS:
        facts: Facts = {"failures_seen": record.failures_seen, "coverage": record.coverage}
        facts |= {"failures_expected": record.failures_expected}
        message = f"The forecasts for {record.population} have drifted. {record.message}"
        event = NewEvent("forecasts_drifting", now, None, record.population, message, facts)
        events.announce(transaction, [event])


def _record(population: str, outcomes: Sequence[KeptOutcome]) -> TrackRecord:
    tested: list[_Tested] = []
    components = seen = unforeseen = failed_parts = 0
    for _, group in groupby(outcomes, lambda each: (each.asset, each.life)):
        kept, end, failed = _life(list(group))
        own = list(_tested(kept, end, failed))
        tested += own
        components += bool(own)
        failed_parts += failed and bool(own)
        if failed and kept:
            seen += kept[-1].risk is not None
            unforeseen += kept[-1].risk is None
    expected = sum(each.hazard for each in tested)
    coverage = early = None
    if any(each.failed or each.reached > 1 - _TAIL for each in tested):
        reached, fails, _ = np.array(tested).T
        early, late = misses(reached, fails > 0, np.ones(len(tested)), CONFIDENCE)
        coverage = 1 - early - late
    verdict, message = _verdict(seen, expected, coverage, max(failed_parts, round(expected)))
    return TrackRecord(
        population=population,
        since=min((each.time for each in outcomes), default=None),
        forecasts=len(tested),
        components=components,
        confidence=CONFIDENCE,
        coverage=coverage,
        failed_early=early,
        failures_expected=expected,
        failures_seen=seen,
        unforeseen_failures=unforeseen,
        verdict=verdict,
        message=message,
    )


def _life(rows: Sequence[KeptOutcome]) -> tuple[list[KeptForecast], float, bool]:
    """One component's forecasts, its last age, and whether it failed. Reaching the limit counts."""
    end, failed = rows[0].end_age, rows[0].failed
    kept = [row.forecast for row in rows if row.forecast.age <= end]
    if spent := [each.age for each in kept if each.upper == 0]:
        end, failed = spent[0], True
    return [each for each in kept if each.age < end], end, failed


def _tested(kept: Sequence[KeptForecast], end: float, failed: bool) -> Iterator[_Tested]:
    for each, until in zip(kept, [*(x.age for x in kept[1:]), end], strict=False):
        if each.risk is not None:
            reached = -math.expm1(-_hazard(each, end - each.age))
            yield _Tested(
                reached, failed, min(_hazard(each, until - each.age), -math.log1p(-_SUREST))
            )


def _hazard(kept: KeptForecast, usage: float) -> float:
    """The cumulative hazard, as Weibull pieces between the kept points, and linear beyond them."""
    points = zip(
        (kept.step, kept.lower, kept.median, kept.upper),
        (kept.risk, _TAIL, 0.5, 1 - _TAIL),
        strict=True,
    )
    known = sorted((x, -math.log1p(-min(max(y or 0, 1e-12), _SUREST))) for x, y in points if x)
    if not known:
        return 0.0
    usages, hazards = zip(*known, strict=True)
    inside = min(max(usage, usages[0]), usages[-1])
    return math.exp(np.interp(math.log(inside), np.log(usages), np.log(hazards))) * usage / inside


def _verdict(
    seen: int, expected: float, coverage: float | None, tests: int
) -> tuple[Literal["too_soon", "holding", "drifting"], str]:
    """A part's forecasts err together, so each failure, seen or expected, counts as one test."""
    counts = f"Failures expected: {expected:.1f}. Failures seen: {seen}."
    if coverage is not None:
        counts += f" The {CONFIDENCE:.0%} bounds held {coverage:.0%} of the time."
    missed = 0 if coverage is None else round(tests * (1 - coverage))
    if counts_disagree(seen, expected) or (
        missed and bdtrc(missed - 1, tests, 1 - CONFIDENCE) < UNLIKELY
    ):
        return "drifting", f"{counts} Look for a change of duty, part or sensor, and fit again."
    if max(seen, expected) < 3:
        return "too_soon", f"{counts} It is too soon to judge."
    return "holding", f"{counts} That is within chance of what was forecast."
