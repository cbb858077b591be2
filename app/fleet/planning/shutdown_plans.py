"""What to change in each planned stop, what can wait, and what will not last until then."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.errors import InvalidInputError
from app.fleet.forecasts.forecasts import Forecast, View, date_after, forecast, views_of
from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.ingest.usage.registration import DAY
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.planning.shutdowns import assign, costs_of_changing
from app.prognostics.values import Floats, Note
from app.store.queries import assets, machines, shutdowns, tasks
from app.store.queries.machines import Machine
from app.store.queries.shutdowns import Shutdown
from app.store.queries.summaries import SummaryFilter

Occasion: TypeAlias = Literal["shutdown", "extra_stop", "wait"]
MOST_ASSETS, MOST_STOPS = 2_000, 24
_LOST = 0.5
"""Past this risk a part will have failed anyway, so that waiting longer would look free."""


@dataclass(frozen=True, slots=True)
class StopOption:
    """`risk` is that of failing first, and `cost` is over that of the part's own best time."""

    occasion: Occasion
    shutdown: str | None
    date: float
    risk: float
    cost: float | None


@dataclass(frozen=True, slots=True)
class PlannedJob:
    """`spare_late`: no spare will be there by then. `early`: it is done before it is due."""

    asset: str
    population: str
    machine: str | None
    location: str | None
    status: str
    action: Literal["replace", "inspect"]
    choice: StopOption
    options: list[StopOption]
    scheduled: bool
    spare_late: bool
    early: bool


@dataclass(frozen=True, slots=True)
class PlannedStop:
    shutdown: str
    start: float
    jobs: list[PlannedJob]
    stop_cost: float


@dataclass(frozen=True, slots=True)
class ShutdownPlan:
    as_of: float
    until: float
    will_not_last: list[PlannedJob]
    stops: list[PlannedStop]
    can_wait: list[PlannedJob]
    notes: tuple[Note, ...]


@dataclass(frozen=True, slots=True)
class _Part:
    view: View
    said: Forecast
    rate: float
    now: float

    @property
    def due(self) -> float:
        date = self.said.replacement.date
        return math.inf if date is None else max(date, self.now)

    @property
    def scheduled(self) -> tuple[str | None, float] | None:
        held = (x for x in self.view.asset.actions if x.kind == "schedule")
        return next(((x.shutdown, max(x.date or 0.0, self.now)) for x in held), None)

    @property
    def spare_comes(self) -> float:
        """The one that is kept for it, or else one that is ordered now."""
        comes, policy = self.view.asset.spare_at, self.view.serving.population.policy
        return (
            (date_after(self.now, policy.lead_time, self.rate) or 0.0) if comes is None else comes
        )

    def usage_by(self, dates: Sequence[float]) -> Floats:
        usage: Floats = (np.array(dates) - self.said.as_of).clip(0.0) * (self.rate / DAY)
        return usage

    def risks(self, dates: Sequence[float]) -> Floats:
        lasting = self.view.basis.situation.residual.survival(self.usage_by(dates))
        risks: Floats = 1 - lasting.clip(0.0, 1.0)
        return risks

    def costs(self, dates: Sequence[float]) -> Floats | None:
        """None unless cost decides its replacement."""
        policy, rate = self.view.serving.population.policy, self.said.replacement.cost_rate
        if policy.effective_rule != "cost_rate" or not policy.replacement_costs:
            return None
        if rate is None or not math.isfinite(rate):
            return None
        table = SurvivalTable(self.view.basis.situation.residual)
        return costs_of_changing(table, self.usage_by(dates), policy.replacement_costs, rate)


def plan(plant: Plant, wanted: SummaryFilter, days: float) -> ShutdownPlan:
    fleet_list.catch_up(plant, wanted.population, MOST_ASSETS)
    now = plant.clock()
    until = now + days * DAY
    with plant.database.read() as transaction:
        fleet_list.require_known(transaction, wanted)
        found = tasks.with_work_ahead(transaction, wanted, now, MOST_ASSETS)
        if found.total > MOST_ASSETS:
            raise InvalidInputError(
                f"There are {found.total:,} assets with work ahead, and one plan covers "
                f"{MOST_ASSETS:,}. Ask for one location, machine or population at a time.",
                code="too_much_work",
            )
        names = found.items
        stops = [x for x in shutdowns.every(transaction) if now - DAY < x.start <= until]
        places = machines.holding(transaction, names)
        views = [x for x in views_of(transaction, assets.get_many(transaction, names)) if x]
    groups: dict[tuple[bool, str], list[_Part]] = {}
    undated = [view.asset.id for view in views if not view.asset.daily_usage]
    for view in views:
        part = _Part(view, forecast(view), view.asset.daily_usage or 0.0, now)
        if part.rate and (part.said.replacement.due_in is not None or part.scheduled):
            own = (bool(view.asset.machine), view.asset.machine or view.asset.id)
            groups.setdefault(own, []).append(part)
    jobs = [
        job
        for parts in groups.values()
        for job in _jobs(parts, places.get(parts[0].said.asset), stops, until)
    ]
    jobs.sort(key=lambda job: (job.choice.date, job.machine or "", -job.choice.risk, job.asset))
    costs = {machine.id: machine.stop_cost or 0.0 for machine in places.values()}
    planned = []
    for stop in stops:
        inside = [job for job in jobs if job.choice.shutdown == stop.id]
        opened = {job.machine for job in inside if job.machine}
        planned.append(PlannedStop(stop.id, stop.start, inside, sum(costs[x] for x in opened)))
    return ShutdownPlan(
        as_of=now,
        until=until,
        will_not_last=[job for job in jobs if job.choice.occasion == "extra_stop"],
        stops=planned,
        can_wait=[job for job in jobs if job.choice.occasion == "wait"],
        notes=tuple(_notes(stops, jobs, undated)),
    )


def _jobs(
    parts: Sequence[_Part], machine: Machine | None, every: Sequence[Shutdown], until: float
) -> Iterator[PlannedJob]:
    """The columns are the machine's shutdowns, then its extra stops, then the end of the horizon."""
    now, stops = parts[0].now, [x for x in every if x.stops(machine)][:MOST_STOPS]
    stop_cost, outage = (machine.stop_cost or 0.0, machine.outage_cost) if machine else (0.0, None)
    columns: list[tuple[Occasion, str | None, float]] = [
        ("shutdown", x.id, max(x.start, now)) for x in stops
    ]
    first, known = columns[0][2] if columns else until, {x.id for x in stops}
    extra = {x.due for x in parts if x.due <= until and (outage is not None or _too_late(x, first))}
    fixed = [x.scheduled for x in parts]
    extra |= {date for name, date in filter(None, fixed) if name not in known and date <= until}
    columns += [("extra_stop", None, date) for date in sorted(extra)]
    columns.append(("wait", None, until))
    dates = [date for _, _, date in columns]
    # A part that can wait is changed at its own best time, with a stop that is paid for then.
    priced = [
        x.costs([*dates[:-1], max(until, x.due if x.due < math.inf else until)]) for x in parts
    ]
    rows = np.array([_row(*each, columns) for each in zip(parts, priced, strict=True)])
    shared = [stop_cost + (outage or 0.0) * (kind == "extra_stop") for kind, _, _ in columns]
    chosen = assign(rows, np.array(shared))
    for part, costs, column in zip(parts, priced, chosen, strict=True):
        risks = part.risks(dates).tolist()
        options = [
            StopOption(*each, risks[i], None if costs is None else float(costs[i]))
            for i, each in enumerate(columns)
        ]
        yield _job(part, machine, options[column], sorted(options, key=lambda x: x.date))


def _too_late(part: _Part, date: float) -> bool:
    """With no price on an outage, one is made only for a part that cannot wait for this date."""
    policy = part.view.serving.population.policy
    if part.due >= date:
        return False
    by_cost = policy.effective_rule == "cost_rate" and not part.said.found_worn
    return not by_cost or part.risks([date])[0] > 1 - policy.reliability


def _row(
    part: _Part, costs: Floats | None, columns: Sequence[tuple[Occasion, str | None, float]]
) -> Floats:
    dates = np.array([date for _, _, date in columns])
    if scheduled := part.scheduled:
        name, date = scheduled[0], min(scheduled[1], dates[-1])
        own = [i for i, x in enumerate(columns) if name and x[1] == name]
        own = own or [i for i, x in enumerate(columns) if x[2] == date and x[0] != "shutdown"]
        return np.where(np.arange(dates.size) == own[0], 0.0, np.inf)
    if costs is not None and not part.said.found_worn:
        # It may wait past its date, but not until it is lost; and come forward only with a spare.
        latest = max(part.due, dates.min())
        barred = (dates > latest) & (part.risks(dates.tolist()) > _LOST)
        barred |= dates < min(part.spare_comes, dates[dates <= latest].max())
        return np.where(barred, np.inf, costs)
    # The rule gives a last date and no price, so take a stop that is in time, the later the better.
    early = (min(part.due, dates[-1]) - dates) / DAY
    planned = np.array([kind != "extra_stop" for kind, _, _ in columns])
    row: Floats = np.where(early >= 0, 1e-6 * early + 1e-1 * ~planned, np.inf)
    return row


def _job(
    part: _Part, machine: Machine | None, choice: StopOption, options: list[StopOption]
) -> PlannedJob:
    said = part.said
    return PlannedJob(
        asset=said.asset,
        population=said.population,
        machine=machine.id if machine else None,
        location=machine.location if machine else None,
        status=said.status,
        action="inspect" if said.doubted else "replace",
        choice=choice,
        options=options,
        scheduled=part.scheduled is not None,
        spare_late=choice.occasion != "wait" and part.spare_comes > choice.date,
        early=choice.occasion != "wait" and choice.date < part.due,
    )


def _notes(
    stops: Sequence[Shutdown], jobs: Sequence[PlannedJob], undated: Sequence[str]
) -> Iterator[Note]:
    if not stops:
        yield Note("no_shutdowns", "No shutdown is planned in this time, so each job needs a stop.")
    if undated:
        yield Note(
            "no_usage_rate",
            f"{len(undated):,} asset(s), such as {undated[0]}, are left out for want of a usage "
            "rate. Give their usage a day, or send readings that span an hour or more.",
        )
    if any(job.choice.cost is None for job in jobs):
        yield Note(
            "planned_by_date",
            "Where the policy does not go by cost, a part is changed in the last stop before its "
            "advised date.",
        )
