"""The spares that a population, or the fleet, will use."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from app.errors import InvalidInputError
from app.fleet.overview import fleet_list
from app.fleet.planning import stock
from app.fleet.planning.positions import PositionCounts, Positions, roster_of
from app.fleet.plant import Plant
from app.ingest.usage.registration import DAY
from app.prognostics.planning import spares
from app.prognostics.planning.spares import Counts, Study, Trials, estimate_of, stock_for
from app.prognostics.values import Estimate, Note
from app.store.database import Window
from app.store.queries import assets, populations

Unit: TypeAlias = Literal["days", "usage"]

MOST_ASSETS = 50_000
USUAL_DAYS = 30.0
MOST_DAYS = 36_525


@dataclass(frozen=True, slots=True)
class SparesQuery:
    unit: Unit = "days"
    period: float | None = None
    periods: int = 12
    confidence: float = 0.9
    service_level: float = 0.95

    def __post_init__(self) -> None:
        if self.unit == "usage" and self.period is None:
            raise InvalidInputError("unit=usage has no usual period. Give period, in usage.")
        if self.unit == "days" and self.length * self.periods > MOST_DAYS:
            raise InvalidInputError("The horizon is over 100 years. Lower period or periods.")

    @property
    def length(self) -> float:
        return self.period or USUAL_DAYS


@dataclass(frozen=True, slots=True)
class Span:
    """The demand from `start` to `end`. `stock` covers all demand from now until `end`."""

    start: float
    end: float
    end_date: float | None
    planned: Estimate
    failures: Estimate
    demand: Estimate
    stock: int


@dataclass(frozen=True, slots=True)
class LeadTime:
    usage: float
    demand: Estimate
    stock: int


@dataclass(frozen=True, slots=True)
class Supply:
    """`order_now` is what the work list asks for. `keep` is enough for that and for the lead time."""

    on_hand: int | None
    on_order: int
    order_now: int
    keep: int


@dataclass(frozen=True, slots=True)
class SparesForecast:
    """`population` is None for the fleet's total."""

    population: str | None
    unit: str
    as_of: float
    confidence: float
    service_level: float
    trials: int
    assets: PositionCounts
    periods: list[Span]
    horizon: Span
    lead_time: LeadTime | None
    notes: tuple[Note, ...]
    supply: Supply | None = None


@dataclass(frozen=True, slots=True)
class FleetSpares:
    total: SparesForecast
    populations: list[SparesForecast]


def population_spares(plant: Plant, population_id: str, question: SparesQuery) -> SparesForecast:
    now = plant.clock()
    rosters = _rosters(plant, population_id, question, now)
    return _with_supply(plant, next(_answers(rosters, question, now))[0])


def _with_supply(plant: Plant, answer: SparesForecast) -> SparesForecast:
    with plant.database.read() as transaction:
        held = stock.position_of(transaction, str(answer.population))
    keep = max(answer.lead_time.stock if answer.lead_time else 0, held.needed_now)
    return replace(answer, supply=Supply(held.on_hand, held.on_order, held.order_now, keep))


def fleet_spares(plant: Plant, question: SparesQuery) -> FleetSpares:
    """Spares are not interchangeable, so the total stock is the sum of the populations' stocks."""
    now = plant.clock()
    parts, total = [], spares.no_demand(question.periods)
    for part, trials in _answers(_rosters(plant, None, question, now), question, now):
        parts.append(_with_supply(plant, part))
        total = total.plus(trials)
    stocks = [sum(part.periods[i].stock for part in parts) for i in range(question.periods)]
    counts = PositionCounts(
        sum(part.assets.no_model for part in parts),
        sum(part.assets.no_usage_rate for part in parts),
        sum(part.assets.counted for part in parts),
    )
    notes: tuple[Note, ...] = ()
    if missing := counts.no_model + counts.no_usage_rate:
        message = f"The totals leave out {missing:,} of the assets. See each population's notes."
        notes = (Note("assets_left_out", message),)
    unit = next((part.unit for part in parts if part.assets.counted), question.unit)
    periods, horizon = _spans(total, stocks, question, now)
    whole = SparesForecast(
        population=None,
        unit=unit,
        as_of=now,
        confidence=question.confidence,
        service_level=question.service_level,
        trials=len(total.planned),
        assets=counts,
        periods=periods,
        horizon=horizon,
        lead_time=None,
        notes=notes,
    )
    return FleetSpares(whole, parts)


def _rosters(
    plant: Plant, population_id: str | None, question: SparesQuery, now: float
) -> list[Positions]:
    fleet_list.catch_up(plant, population_id)
    with plant.database.read() as transaction:
        if population_id is None:
            wanted = populations.page(transaction, Window()).items
        else:
            wanted = [populations.get(transaction, population_id)]
        sizes = [assets.count(transaction, each.id) for each in wanted]
        if sum(sizes) > MOST_ASSETS:
            raise InvalidInputError(
                f"There are {sum(sizes):,} assets, and one answer covers {MOST_ASSETS:,}. Ask for "
                "one population at a time, or split the population.",
                code="too_much_work",
            )
        units = sorted({each.unit for each, size in zip(wanted, sizes, strict=True) if size})
        if question.unit == "usage" and len(units) > 1:
            raise InvalidInputError(
                f"Periods of {' and '.join(units)} cannot be added up. Ask with unit=days, or for "
                "one population at a time.",
                code="mixed_units",
            )
        return [
            roster_of(plant, transaction, each.id, now, question.unit == "days") for each in wanted
        ]


def _answers(
    rosters: list[Positions], question: SparesQuery, now: float
) -> Iterator[tuple[SparesForecast, Trials]]:
    grid = (question.length, question.periods)
    studies = [
        Study(
            *((), x.successor, *grid, x.population.policy.lead_time),
            lead_time_sd=x.population.policy.lead_time_sd,
            shared=x.shared,
            tables=x.tables,
        )
        for x in rosters
    ]
    level = question.service_level
    counts = spares.trials_for(studies, min(1 - level, (1 - question.confidence) / 2))
    for roster, study, count in zip(rosters, studies, counts, strict=True):
        population = roster.population
        # A seed for each population keeps their demands independent in the total.
        trials = spares.simulate(study, count, zlib.crc32(population.id.encode()))
        running = (trials.planned + trials.failures).cumsum(axis=1)
        stocks = [stock_for(column, level) for column in running.T]
        periods, horizon = _spans(trials, stocks, question, now)
        lead_time = None
        if study.lead_time is not None:
            demand = estimate_of(trials.in_lead_time, question.confidence)
            lead_time = LeadTime(study.lead_time, demand, stock_for(trials.in_lead_time, level))
        unit = "days" if question.unit == "days" else population.unit
        answer = SparesForecast(
            population=population.id,
            unit=unit,
            as_of=now,
            confidence=question.confidence,
            service_level=level,
            trials=count,
            assets=roster.counts,
            periods=periods,
            horizon=horizon,
            lead_time=lead_time,
            notes=(*roster.notes, *_notes(study)),
        )
        yield answer, trials


def _spans(
    trials: Trials, stocks: list[int], question: SparesQuery, now: float
) -> tuple[list[Span], Span]:
    """Each period, and the whole horizon."""

    def estimate(counts: Counts) -> Estimate:
        return estimate_of(counts, question.confidence)

    def span(first: int, last: int) -> Span:
        planned, failures = (
            x[:, first:last].sum(axis=1) for x in (trials.planned, trials.failures)
        )
        start, end = first * question.length, last * question.length
        date = now + end * DAY if question.unit == "days" else None
        counts = (estimate(planned), estimate(failures), estimate(planned + failures))
        return Span(start, end, date, *counts, stocks[last - 1])

    return [span(i, i + 1) for i in range(question.periods)], span(0, question.periods)


def _notes(study: Study) -> Iterator[Note]:
    if study.lead_time is None:
        yield Note("no_lead_time", "Set lead_time in the policy to get the stock that covers it.")
    if stale := sum(int((x.lag > max(study.period, 1.0)).sum()) for x in study.tables):
        yield Note(
            "stale_age",
            f"For {stale:,} of the assets the age was last known over a period ago. What fell due "
            "since is counted in the first period. Send readings, and record any replacements.",
        )
