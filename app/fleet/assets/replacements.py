"""Ending one component's life and starting the next, in any order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from app.errors import NotFoundError
from app.fleet import refits
from app.fleet.alerts import events
from app.fleet.assets import retries
from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.fleet.readings.ages import lock_with_population
from app.fleet.records import doubts, lives
from app.ingest.rows import Lifetime
from app.ingest.usage.meter import CLOCK_ERROR, HOUR, passed
from app.ingest.usage.registration import Ending
from app.prognostics.covariates import Level
from app.prognostics.life.checks.outliers import LONG_GAP
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import (
    assets,
    components,
    kept_forecasts,
    populations,
    predictions,
    readings,
    stock,
    verdicts,
)
from app.store.queries.assets import Asset
from app.store.queries.components import Component, Service
from app.store.queries.events import Facts, NewEvent
from app.store.queries.verdicts import Ruling

_REPEATED = Note(
    "already_recorded",
    "This replacement was recorded before, so nothing changed. If the part really was changed "
    'once more, send "again": true.',
)
_START_UNKNOWN = Note(
    "start_unknown",
    "Nothing tells when the asset's first part was put in, so its life counts from its earliest "
    "reading. If it had run before that, give its age with PATCH on replacement 1.",
)
_NO_SPARE = Note(
    "no_spare_on_hand",
    "The stock was 0, so no spare was taken from it. If this one came on an order, receive that "
    "and count the stock again.",
)
_OF_OLD_PART = Note(
    "covariates_of_old_part",
    "These covariates are taken to describe the part that came out. If they hold for the new one "
    "too, PATCH the asset with them, or send new_covariates next time.",
)
_COUNTED_FROM_FIRST = Note(
    "registered_age_spent",
    "The registered age is taken to count from when the first part was put in. If it is the age "
    "of the part that is in now, give each past replacement its age, or set usage_per_day with "
    '"since": "start".',
)


@dataclass(frozen=True, slots=True)
class RecordedReplacement:
    """`number` counts an asset's replacements from 1. `age` is the old component's final age."""

    asset: str
    number: int
    failed: bool
    age: float
    time: float
    duplicate: bool = False
    notes: tuple[Note, ...] = ()
    mode: str | None = None
    covariates: Mapping[str, Level] = field(default_factory=dict)


def record(
    plant: Plant,
    asset_id: str,
    *,
    failed: bool,
    age: float | None = None,
    time: float | None = None,
    idempotency_key: str | None = None,
    again: bool = False,
    mode: str | None = None,
    covariates: Mapping[str, Level] | None = None,
    new_covariates: Mapping[str, Level] | None = None,
) -> RecordedReplacement:
    """`again` says that it is a further one, however soon after the last.

    `covariates` are the old part's, and `new_covariates` the new one's, where they are not the
    asset's.
    """
    now = plant.clock()
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        # An undated replacement comes after every reading so far, whatever their clocks said.
        latest = max(now, asset.ledger.last_time or 0.0, asset.ledger.installed_at or 0.0)
        ending = Ending(latest if time is None else time, time is not None, age)
        service = Service(asset_id, asset.life, ending, idempotency_key, again)
        ages.tick(asset, now)
        served = components.served_in(transaction, asset_id)
        if number := retries.repeated(transaction, asset, served, service, failed):
            return replace(_find(transaction, asset_id, number), duplicate=True, notes=(_REPEATED,))
        old = {**asset.covariates, **(covariates or {})}
        lifetime = Lifetime(0.0, failed, mode=mode, covariates=tuple(old.items()))
        life = _put_in(transaction, asset, Component(0, lifetime, None, changed_at=now), service)
        _renumber_forecasts(transaction, asset, life + 1, 1)
        if new_covariates and life + 1 == asset.life:
            asset.covariates = {**asset.covariates, **new_covariates}
            assets.save_description(transaction, asset)
        done = _learn_from(transaction, asset, life + 1, now)
        done = replace(done, notes=done.notes + _take_spare(transaction, asset, life, ending.time))
        if new_covariates is None and old != asset.covariates:
            return replace(done, notes=(*done.notes, _OF_OLD_PART))
        return done


def listed(plant: Plant, asset_id: str) -> list[RecordedReplacement]:
    with plant.database.read() as transaction:
        assets.get(transaction, asset_id)
        return all_of(transaction, asset_id)


def read(plant: Plant, asset_id: str, number: int) -> RecordedReplacement:
    with plant.database.read() as transaction:
        assets.get(transaction, asset_id)
        return _find(transaction, asset_id, number)


def correct(
    plant: Plant,
    asset_id: str,
    number: int,
    failed: bool | None,
    age: float | None,
    time: float | None = None,
    **details: Any,
) -> RecordedReplacement:
    """An age that a person gives here is believed. `details` are the mode and the covariates."""
    now = plant.clock()
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        _find(transaction, asset_id, number)
        part, service = components.served_in(transaction, asset_id)[number - 1]
        lifetime = part.lifetime if failed is None else replace(part.lifetime, failed=failed)
        part = replace(part, lifetime=replace(lifetime, **details), changed_at=now)
        if age is not None:
            service = replace(service, ending=replace(service.ending, age=age))
            components.end_recount(transaction, part.id, keep=False)
            ruling = Ruling(asset.population, lives.subject_of(part.id), "accepted", age)
            verdicts.put(transaction, ruling)
        if time is None:
            components.save(transaction, replace(part, service=service))
            ages.rebuild(transaction, asset, ages.start_of(number))
            assets.save_states(transaction, [asset])
        else:
            _take_out(transaction, asset, part, service)
            moved = replace(service, ending=Ending(time, True, service.ending.age))
            if (life := _put_in(transaction, asset, part, moved)) != service.life:
                _renumber_forecasts(transaction, asset, service.life + 1, -1)
                _renumber_forecasts(transaction, asset, life + 1, 1)
            number = life + 1
        return _learn_from(transaction, asset, number, now)


def undo(plant: Plant, asset_id: str, number: int) -> None:
    """Take a replacement back: the old component runs on, with the readings since."""
    with plant.database.write() as transaction:
        take_back(transaction, asset_id, number, plant.clock())


def take_back(transaction: Transaction, asset_id: str, number: int, now: float) -> None:
    asset = lock_with_population(transaction, asset_id)
    _find(transaction, asset_id, number)
    part, service = components.served_in(transaction, asset_id)[number - 1]
    ages.tick(asset, now)
    if number == asset.life and part.lifetime.covariates:
        asset.covariates = {**asset.covariates, **dict(part.lifetime.covariates)}
        assets.save_description(transaction, asset)
    _take_out(transaction, asset, part, service)
    _renumber_forecasts(transaction, asset, number, -1)
    verdicts.remove(transaction, asset.population, lives.subject_of(part.id))
    stock.put_back(transaction, asset.population, part.id)
    refits.queue(transaction, asset.population, now)


def _take_spare(transaction: Transaction, asset: Asset, life: int, time: float) -> tuple[Note, ...]:
    """A replacement from before the shelf was counted is in that count already."""
    shelf = stock.shelf_of(transaction, asset.population)
    if shelf is None or time < shelf.counted_at:
        return ()
    if shelf.on_hand == 0:
        return (_NO_SPARE,)
    stock.take(
        transaction, asset.population, components.served_in(transaction, asset.id)[life][0].id
    )
    return ()


def all_of(transaction: Transaction, asset_id: str) -> list[RecordedReplacement]:
    return [
        RecordedReplacement(
            asset_id,
            at.life + 1,
            part.lifetime.failed,
            part.lifetime.age,
            at.ending.time,
            mode=part.lifetime.mode,
            covariates=dict(part.lifetime.covariates),
        )
        for part, at in components.served_in(transaction, asset_id)
    ]


def _put_in(transaction: Transaction, asset: Asset, part: Component, service: Service) -> int:
    """Cut in two the life that holds the replacement's time. Return that life."""
    time = service.ending.time
    life = sum(ending.time <= time for ending in ages.endings_of(transaction, asset))
    live = _sent_live(transaction, asset, life, time)
    components.add_served(transaction, asset.population, part, replace(service, life=life))
    readings.hand_on(transaction, asset.id, life, time, undated_too=live)
    asset.ledger.renumbered -= life < asset.life
    _enter_life(transaction, asset, asset.life + 1, (life, time, 0))
    return life


def _take_out(transaction: Transaction, asset: Asset, part: Component, service: Service) -> None:
    components.remove_served(transaction, part.id, service)
    readings.hand_back(transaction, asset.id, service.life + 1)
    asset.ledger.renumbered += 1
    _enter_life(transaction, asset, asset.life - 1, (service.life, service.ending.time, 0))


def _enter_life(transaction: Transaction, asset: Asset, life: int, since: readings.Order) -> None:
    asset.life, asset.ledger.last_sample = life, None
    endings = ages.endings_of(transaction, asset)
    asset.ledger.installed_at = endings[-1].time if endings else None
    ages.rebuild(transaction, asset, since)
    assets.save_states(transaction, [asset])


def _sent_live(transaction: Transaction, asset: Asset, life: int, time: float) -> bool:
    """Whether the undated readings that came after `time` were taken when they came.

    An undated age speaks of the part that the sender had in mind, and usage that outruns the
    clock is a replay. Those stay with the component that was installed when they arrived.
    """
    later = readings.undated_after(transaction, asset.id, life, time)
    if not later or any(entry.age is not None for entry in later):
        return False
    given = asset.registration
    before = readings.usage_reading(transaction, asset.id, later[0].order)
    since, age = (before.time, before.usage) if before else (given.time, given.age)
    if before and before.life != life:
        age = 0.0
    gained, ran = later[-1].usage - age, passed(given.counting, since, later[-1].time)
    if ran is None:
        return later[-1].time - since >= HOUR or gained <= doubts.NEGLIGIBLE * age
    return gained <= CLOCK_ERROR * ran + given.counting.scale


def _renumber_forecasts(transaction: Transaction, asset: Asset, life: int, by: int) -> None:
    if by < 0:
        predictions.remove(transaction, asset, life, None)  # they spoke of a part that never was
    kept_forecasts.renumber(transaction, asset.id, life, by)
    if predictions.renumber(transaction, asset.id, life, by):
        populations.save(transaction, populations.get(transaction, asset.population))


def _learn_from(
    transaction: Transaction, asset: Asset, number: int, now: float
) -> RecordedReplacement:
    """Queue the refits, and say if the life is doubted."""
    refits.queue(transaction, asset.population, now)
    unit, given = populations.get(transaction, asset.population).unit, asset.registration
    served = components.served_in(transaction, asset.id)
    own = lives.of_parts(transaction, asset.population, [part for part, _ in served])
    life = own[number - 1]
    found = list(doubts.own_doubts(own, {asset.id: given}, unit))
    # Looking at the whole population is slow, and most lives are plainly ordinary.
    if not components.is_ordinary(transaction, asset.population, life.lifetime.age, LONG_GAP):
        found = doubts.screen(transaction, lives.counted(transaction, asset.population), unit)
    notes = doubts.note_on([x for x in found if x.life.subject == life.subject], unit)
    for note in notes:
        facts: Facts = {"life": number, "age": life.lifetime.age, "review": life.subject}
        event = NewEvent("life_doubted", now, asset.id, asset.population, note.message, facts)
        events.announce(transaction, [event])
    first, start = served[0]
    if number <= given.replaced and start.ending.age is None and first.lifetime.age:
        if given.life:
            notes += (_START_UNKNOWN,)
        elif first.lifetime.age == given.age:
            notes += (_COUNTED_FROM_FIRST,)
    return replace(_find(transaction, asset.id, number), notes=notes)


def _find(transaction: Transaction, asset_id: str, number: int) -> RecordedReplacement:
    found = all_of(transaction, asset_id)
    if not 1 <= number <= len(found):
        raise NotFoundError(
            f"Asset {asset_id!r} has no replacement {number}. GET /assets/{{id}}/replacements "
            "lists them.",
            code="unknown_replacement",
        )
    return found[number - 1]
