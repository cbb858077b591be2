"""Keeping an asset's age, and the age of each of its readings, true to what is stored."""

import math
from collections.abc import Sequence
from operator import attrgetter

from msgspec.structs import replace

from app.ingest.usage.meter import HOUR
from app.ingest.usage.odometer import Odometer
from app.ingest.usage.registered_age import registered_life, with_past
from app.ingest.usage.registration import Ending, Registration
from app.ingest.usage.timeline import Derivation, Timeline, running_age
from app.store.database import Transaction, new_stamp
from app.store.queries import assets, components, populations, readings
from app.store.queries.assets import Asset, Place
from app.store.queries.readings import Order, StoredReading

TICK_USAGE = 0.25
READ_AT_ONCE = 20_000
_ORDER = attrgetter("life", "time", "serial")


def lock_with_population(transaction: Transaction, asset_id: str) -> Asset:
    """For work that changes a population's records, which must lock the population first."""
    populations.get(transaction, assets.get(transaction, asset_id).population, lock=True)
    return assets.lock(transaction, asset_id)


def start_of(life: int) -> Order:
    return life, -math.inf, 0


def endings_of(transaction: Transaction, asset: Asset) -> list[Ending]:
    if asset.life == 0:
        return []
    return [service.ending for _, service in components.served_in(transaction, asset.id)]


def extend(transaction: Transaction, asset: Asset, new: Sequence[StoredReading]) -> None:
    """Give ages to readings that are not stored yet, and revise those that they bear on.

    Readings in order cost the same however many came before. Late ones cost a replay from the
    snapshot before them.
    """
    ledger = asset.ledger
    first, head = _ORDER(new[0].entry), _order(ledger.odometer)
    switched = anchored = False
    for reading in new:
        entry = reading.entry
        if (order := _ORDER(entry)) < first:
            first = order
        if entry.running is not None and entry.running != ledger.odometer.running:
            switched = True
        anchored = anchored or (ledger.waiting and entry.is_anchor)
    if switched and first[:2] == head[:2]:
        first = (*first[:2], 0)  # a flag speaks for the samples of its own instant too
    if first < head:
        _replay(transaction, asset, first, new)
        return
    settles = anchored or (ledger.waiting and asset.registration.has_clock)
    waiting = readings.after(transaction, asset.id, head) if settles else []
    _derive(transaction, asset, ledger.odometer, waiting, new)


def rebuild(transaction: Transaction, asset: Asset, since: Order) -> None:
    """Work every age out again from `since` on, after a change to what was stored."""
    asset.epoch, asset.checkpoint = new_stamp(), None
    given = with_past(asset.registration, endings_of(transaction, asset))
    if given != asset.registration:
        asset.registration, since = given, start_of(0)
        assets.save_description(transaction, asset)
    _replay(transaction, asset, since, [])
    reconcile(transaction, asset)


def reconcile(transaction: Transaction, asset: Asset) -> None:
    """Settle whose age was registered, after a change to what came before the registration."""
    life = _registered_life(transaction, asset, asset.registration)
    if life != asset.registration.life:
        asset.registration = replace(asset.registration, life=life)
        assets.save_description(transaction, asset)
        asset.epoch, asset.checkpoint = new_stamp(), None
        _replay(transaction, asset, start_of(0), [])


def recount(transaction: Transaction, asset: Asset) -> Derivation:
    """The ages that a rebuild would give. Nothing is changed."""
    endings = endings_of(transaction, asset)
    given = with_past(asset.registration, endings)
    given = replace(given, life=_registered_life(transaction, asset, given))
    timeline, reached = Timeline(given, endings, Odometer(given.age)), start_of(0)
    while chunk := readings.after(transaction, asset.id, reached, READ_AT_ONCE):
        timeline.follow([reading.entry for reading in chunk])
        reached = chunk[-1].entry.order
    return timeline.finish(max(asset.ledger.ticked_at, given.time))


def odometer_at(
    transaction: Transaction, asset: Asset, endings: Sequence[Ending], place: Order
) -> Odometer:
    """As it stands after the readings up to this place."""
    start = readings.snapshot_before(transaction, asset.id, (*place[:2], place[2] + 1))
    start = start or Odometer(asset.registration.age)
    timeline, reached = Timeline(asset.registration, endings, start), _order(start)
    while reached < place and (chunk := readings.after(transaction, asset.id, reached, 500)):
        timeline.follow([x.entry for x in chunk if x.entry.order <= place])
        reached = chunk[-1].entry.order
    return timeline.odometer


def _registered_life(transaction: Transaction, asset: Asset, given: Registration) -> int:
    if not (given.replaced and given.age):
        return 0
    first = readings.usage_reading(transaction, asset.id, None)
    last = readings.usage_reading(transaction, asset.id, (given.replaced, given.time, 0))
    return registered_life(given, endings_of(transaction, asset), first, last)


def tick(asset: Asset, now: float) -> float | None:
    """Bring a machine that never stops up to `now`. Return when that is next worth doing."""
    given, book, counting = asset.registration, asset.ledger, asset.registration.counting
    if counting.source != "clock":
        return None
    book.ticked_at = max(now, book.ticked_at)
    asset.age = running_age(given, book.odometer, asset.life, book.installed_at, book.ticked_at)
    return now + min(max(TICK_USAGE * HOUR / (counting.per_hour or 1.0), 1.0), HOUR)


def _replay(
    transaction: Transaction, asset: Asset, since: Order, new: Sequence[StoredReading]
) -> None:
    start = readings.snapshot_before(transaction, asset.id, since)
    start = start or Odometer(asset.registration.age)
    _derive(transaction, asset, start, readings.after(transaction, asset.id, _order(start)), new)


def _derive(
    transaction: Transaction,
    asset: Asset,
    start: Odometer,
    old: Sequence[StoredReading],
    new: Sequence[StoredReading],
) -> None:
    ledger, entries, before = asset.ledger, [], []
    for reading in old:
        entry = reading.entry
        entries.append(entry)
        before.append((entry.usage, entry.quirk, entry.snapshot))
    for reading in new:
        entries.append(reading.entry)
    entries.sort(key=_ORDER)
    endings = endings_of(transaction, asset) if start.life < asset.life else []
    timeline = Timeline(asset.registration, endings, start)
    timeline.follow(entries)
    result = timeline.finish(max(ledger.ticked_at, asset.registration.time))

    touched = _revise(transaction, asset, old, before) if old else []
    if result.ended:
        components.set_final_ages(transaction, asset.id, result.ended)
    first_new, newest = new[0].entry.serial if new else math.inf, ledger.last_sample
    for entry in entries:
        if entry.signals and entry.life == asset.life:
            place = entry.usage, entry.time
            if entry.serial >= first_new:
                touched.append(place)
            if newest is None or place > newest:
                newest = place
    if touched:
        _void_tracks(asset, min(touched))
    asset.age, ledger.odometer, ledger.last_sample = result.age, result.odometer, newest
    ledger.waiting = bool(entries) and entries[-1].serial != result.odometer.serial


def _revise(
    transaction: Transaction,
    asset: Asset,
    old: Sequence[StoredReading],
    before: Sequence[tuple[float, str | None, Odometer | None]],
) -> list[Place]:
    """Store the readings that have changed. Return where the running component's samples have."""
    revised, touched = [], []
    for reading, was in zip(old, before, strict=True):
        entry = reading.entry
        if (entry.usage, entry.quirk, entry.snapshot) != was:
            revised.append(reading)
            if entry.signals and entry.life == asset.life and (entry.usage, entry.quirk) != was[:2]:
                # Just before its place: a track that ends on this very sample is void too.
                touched.append((min(entry.usage, was[0]), math.nextafter(entry.time, 0.0)))
    readings.save_derived(transaction, revised)
    return touched


def _void_tracks(asset: Asset, earliest: Place) -> None:
    """Drop filter states that have gone past a place where the samples have now changed."""
    if asset.ledger.last_sample is not None and earliest < asset.ledger.last_sample:
        asset.epoch = new_stamp()
    if asset.checkpoint is not None and earliest < asset.checkpoint:
        asset.checkpoint = None


def _order(odometer: Odometer) -> Order:
    return start_of(0) if odometer.time is None else (odometer.life, odometer.time, odometer.serial)
