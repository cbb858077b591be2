"""Systems of assets: keeping them, and forecasting for them."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from app.errors import ConflictError, InvalidInputError
from app.fleet.forecasts import forecasts
from app.fleet.forecasts.forecasts import Risk, Spread, View
from app.fleet.plant import Plant
from app.prognostics.decisions import Basis, Status
from app.prognostics.planning.systems import Block, Rescaled, SystemLife
from app.prognostics.residual import ResidualLife, Spent
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, systems
from app.store.queries.systems import System

ClockChoice: TypeAlias = Literal["auto", "usage", "days"]

_SLOWEST_RATE = 1e-100  # Any age, divided by this, is still a finite number of days.


@dataclass(frozen=True, slots=True)
class Clock:
    """`rates`: each member's usage in one `unit`. `per_day`: units a day, if known."""

    unit: str
    rates: Mapping[str, float]
    per_day: float | None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class MemberForecast:
    asset: str
    status: Status
    basis: Basis
    failed: bool
    importance: float
    failure_probability: float


@dataclass(frozen=True, slots=True)
class Due:
    reliability: float
    due_in: float
    date: float | None
    rule: str = "reliability"


@dataclass(frozen=True, slots=True)
class SystemForecast:
    system: str
    unit: str
    as_of: float
    status: Status
    confidence: float
    residual_life: Spread
    failure_risk: Risk
    replacement: Due
    weakest: str
    members: list[MemberForecast]
    notes: tuple[Note, ...]


@dataclass(frozen=True, slots=True)
class SystemQuery:
    """`down` names members that are known to have failed."""

    reliability: float = 0.9
    confidence: float = 0.9
    horizon: float | None = None
    clock: ClockChoice = "auto"
    down: Collection[str] = ()


def create(plant: Plant, system_id: str, block: Block) -> System:
    system = System(system_id, block, plant.clock())
    with plant.database.write() as transaction:
        _hold_members(transaction, block)
        systems.add(transaction, system)
    return system


def read(plant: Plant, system_id: str) -> System:
    with plant.database.read() as transaction:
        return systems.get(transaction, system_id)


def page(plant: Plant, window: Window) -> Page[System]:
    with plant.database.read() as transaction:
        return systems.page(transaction, window)


def change(plant: Plant, system_id: str, block: Block) -> System:
    with plant.database.write() as transaction:
        system = replace(systems.get(transaction, system_id, lock=True), block=block)
        _hold_members(transaction, block)
        systems.save(transaction, system)
    return system


def delete(plant: Plant, system_id: str) -> None:
    with plant.database.write() as transaction:
        systems.remove(transaction, systems.get(transaction, system_id, lock=True).id)


def member_views(plant: Plant, system_id: str) -> tuple[System, list[View]]:
    with plant.database.read() as transaction:
        system = systems.get(transaction, system_id)
        members = assets.get_many(transaction, set(system.block.places()))
        views = forecasts.views_of(transaction, members)
    for asset, view in zip(members, views, strict=True):
        if view is None:
            raise ConflictError(
                f"Asset {asset.id!r} has no model to go on. Fit one with "
                f"POST /populations/{asset.population}/life-model/fit.",
                code="no_model",
            )
    return system, [view for view in views if view is not None]


def common_clock(views: Sequence[View], choice: ClockChoice) -> Clock:
    """The members' own unit if they run together. Otherwise days, through each one's rate."""
    units = sorted({view.serving.population.unit for view in views})
    rates = {view.asset.id: view.asset.daily_usage for view in views}
    known = {name: max(rate, _SLOWEST_RATE) for name, rate in rates.items() if rate is not None}
    alike = all(math.isclose(rate, max(known.values()), rel_tol=1e-6) for rate in known.values())
    if choice == "usage" and len(units) > 1:
        raise ConflictError(
            f"The members count {' and '.join(units)}, so they share no usage. Use clock=days.",
            code="no_common_clock",
        )
    if choice == "usage" or (choice == "auto" and len(units) == 1 and alike):
        notes: tuple[Note, ...] = ()
        if not alike or 0 < len(known) < len(rates):
            message = "Not every member is known to run at one rate, but they are taken to."
            notes = (Note("rates_taken_as_equal", message),)
        return Clock(units[0], dict.fromkeys(rates, 1.0), max(known.values(), default=None), notes)
    if missing := [name for name in rates if name not in known]:
        raise ConflictError(
            f"A common clock of days needs the usage rate of {missing[0]!r}. "
            "Set usage_per_day on each member, or use clock=usage if they run together.",
            code="no_common_clock",
        )
    message = "The members' units or rates differ, so every span of time here is in days."
    return Clock("days", known, 1.0, (Note("clock_in_days", message),) if choice == "auto" else ())


def forecast(plant: Plant, system_id: str, question: SystemQuery) -> SystemForecast:
    system, views = member_views(plant, system_id)
    if strangers := set(question.down).difference(system.block.places()):
        raise InvalidInputError(f"down names {min(strangers)!r}, which is not in this system.")
    clock = common_clock(views, question.clock)
    lives: dict[str, ResidualLife] = {
        view.asset.id: Rescaled(view.basis.situation.residual, clock.rates[view.asset.id])
        for view in views
    }
    lives |= dict.fromkeys(question.down, Spent())
    life = SystemLife(system.block, lives)
    spread = forecasts.spread_of(life, question.confidence)
    due_in = life.quantile(1 - question.reliability)
    oldest = max(view.asset.age / clock.rates[view.asset.id] for view in views)
    look = due_in if math.isfinite(due_in) else oldest
    horizon = look if question.horizon is None else question.horizon
    importance = life.importance(look)
    members = [_member(view, lives, importance, horizon) for view in views]
    members.sort(key=lambda member: (-round(member.importance, 9), -member.failure_probability))
    as_of = max(view.asset.as_of for view in views)
    return SystemForecast(
        system=system.id,
        unit=clock.unit,
        as_of=as_of,
        status=_status(system.block, members),
        confidence=question.confidence,
        residual_life=spread,
        failure_risk=Risk(horizon, life.failure_probability(horizon)),
        replacement=Due(
            question.reliability, due_in, forecasts.date_after(as_of, due_in, clock.per_day)
        ),
        weakest=members[0].asset,
        members=members,
        notes=(*clock.notes, *_notes(members, spread, due_in)),
    )


def _member(
    view: View,
    lives: Mapping[str, ResidualLife],
    importance: Mapping[str, float],
    horizon: float,
) -> MemberForecast:
    own, basis = forecasts.forecast(view), view.basis.situation.basis
    life = lives[own.asset]
    failed = life.failure_probability(0.0) == 1
    status = "alarm" if failed else own.status
    risk = life.failure_probability(horizon)
    return MemberForecast(own.asset, status, basis, failed, importance[own.asset], risk)


def _status(block: Block, members: Sequence[MemberForecast]) -> Status:
    """Alarm if it cannot run without members in alarm. Warning if any member needs attention."""
    sound = {member.asset: np.array([member.status != "alarm"]) for member in members}
    if not block.is_up(sound)[0]:
        return "alarm"
    return "nominal" if all(member.status == "nominal" for member in members) else "warning"


def _notes(members: Sequence[MemberForecast], spread: Spread, due_in: float) -> list[Note]:
    notes = []
    if failed := [member.asset for member in members if member.failed]:
        effect = "The system is down." if spread.upper == 0 else "The system runs on the others."
        notes.append(Note("member_failed", f"No life is left in {', '.join(failed)}. {effect}"))
    if any(map(math.isinf, (spread.mean, spread.upper, due_in))):
        message = f"A null is unbounded: the chance of never failing is {spread.never_fails:.2g}."
        notes.append(Note("unbounded", message))
    return notes


def _hold_members(transaction: Transaction, block: Block) -> None:
    block.shared()
    found = assets.lock_many(transaction, set(block.places()))
    if missing := [name for name in block.places() if name not in found]:
        raise assets.unknown(missing[0])
