"""Keeping an asset's age, and the age of each of its readings, true to what is stored."""

import math
from collections.abc import Sequence
from operator import attrgetter

from app.ingest.meter import HOUR
from app.ingest.timeline import Ending, Odometer, clock_age, derive
from app.store import components, readings
from app.store.assets import Asset, Place
from app.store.database import Transaction, new_stamp
from app.store.readings import Order, StoredReading

TICK_USAGE = 0.25
_ORDER = attrgetter("life", "time", "serial")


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
    first = min(reading.entry.order for reading in new)
    head = _order(ledger.odometer)
    flags = {reading.entry.running for reading in new} - {None, ledger.odometer.running}
    if flags and first[:2] == head[:2]:
        first = (*first[:2], 0)  # a flag speaks for the samples of its own instant too
    if first < head:
        _replay(transaction, asset, first, new)
        return
    by_clock = asset.registration.counting.source == "clock"
    settles = ledger.waiting and not by_clock and any(reading.entry.is_anchor for reading in new)
    waiting = readings.after(transaction, asset.id, head) if settles else []
    _derive(transaction, asset, ledger.odometer, waiting, new)


def rebuild(transaction: Transaction, asset: Asset, since: Order) -> None:
    """Work every age out again from `since` on, after a change to what was stored."""
    asset.epoch, asset.checkpoint = new_stamp(), None
    _replay(transaction, asset, since, [])


def tick(asset: Asset, now: float) -> float | None:
    """Bring a machine that never stops up to `now`. Return when that is next worth doing."""
    counting = asset.registration.counting
    if counting.source != "clock":
        return None
    asset.ledger.ticked_at = max(now, asset.ledger.ticked_at)
    asset.age = clock_age(asset.registration, asset.ledger.installed_at, asset.ledger.ticked_at)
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
    before = [(each.entry.usage, each.entry.quirk, each.entry.snapshot) for each in old]
    entries = sorted((each.entry for each in (*old, *new)), key=_ORDER)
    endings = endings_of(transaction, asset) if start.life < asset.life else []
    result = derive(asset.registration, endings, start, entries, asset.ledger.ticked_at)

    revised, touched = [], []
    for reading, was in zip(old, before, strict=True):
        entry = reading.entry
        if (entry.usage, entry.quirk, entry.snapshot) != was:
            revised.append(reading)
            if entry.signals and entry.life == asset.life and (entry.usage, entry.quirk) != was[:2]:
                # Just before its place: a track that ends on this very sample is void too.
                touched.append((min(entry.usage, was[0]), math.nextafter(entry.time, 0.0)))
    if revised:
        readings.save_derived(transaction, revised)
    components.set_final_ages(transaction, asset.id, result.final_ages, asset.registration.age)

    ledger = asset.ledger
    running = [entry for entry in entries if entry.signals and entry.life == asset.life]
    first_new = new[0].entry.serial if new else math.inf
    touched += [(entry.usage, entry.time) for entry in running if entry.serial >= first_new]
    if touched:
        _void_tracks(asset, min(touched))
    if running:
        newest = max((entry.usage, entry.time) for entry in running)
        ledger.last_sample = max(newest, ledger.last_sample or newest)
    asset.age, ledger.odometer = result.age, result.odometer
    ledger.waiting = bool(entries) and entries[-1].serial != result.odometer.serial


def _void_tracks(asset: Asset, earliest: Place) -> None:
    """Drop filter states that have gone past a place where the samples have now changed."""
    if asset.ledger.last_sample is not None and earliest < asset.ledger.last_sample:
        asset.epoch = new_stamp()
    if asset.checkpoint is not None and earliest < asset.checkpoint:
        asset.checkpoint = None


def _order(odometer: Odometer) -> Order:
    return start_of(0) if odometer.time is None else (odometer.life, odometer.time, odometer.serial)
