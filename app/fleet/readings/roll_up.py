"""Rolling up old readings, so that a life takes bounded room however often it was read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, takewhile

from msgspec.structs import replace

from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.ingest.usage.folding import fold
from app.ingest.usage.odometer import Entry, Odometer
from app.ingest.usage.registration import DAY
from app.ingest.usage.timeline import Timeline
from app.prognostics.degradation.spans import Grid
from app.store.database import Transaction
from app.store.queries import assets, long_lives, readings
from app.store.queries.assets import Asset
from app.store.queries.readings import Order, StoredReading

LONG_LIFE = 2_000
"""A life with no more readings than this is left as it is."""
LAST_READINGS = 100
SPANS_OF_TIME = 128
"""They keep a trend while the age stands still."""
WORTH_A_PASS = 250
READINGS_AT_ONCE = 5_000
ASSETS_AT_ONCE = 500


@dataclass(frozen=True, slots=True)
class Cutoff:
    """What is dated before `dated`, and had arrived by `arrived`, is old."""

    dated: float
    arrived: float = math.inf


@dataclass(slots=True)
class Rolled:
    """How many of an asset's readings were looked at and how many went, between which times."""

    asset: str
    examined: int = 0
    removed: int = 0
    first: float = math.inf
    last: float = -math.inf


@dataclass(slots=True)
class _Piece:
    """A stretch of a life, as one transaction changes it. The next begins after `reached`."""

    reached: Order | None = None
    examined: int = 0
    gone: list[StoredReading] = field(default_factory=list)
    changed: list[StoredReading] = field(default_factory=list)


def roll_up(plant: Plant, cutoff: Cutoff, *, dry_run: bool = False) -> Iterator[Rolled]:
    """One asset after another. It may be stopped at any point, and run beside servers."""
    after = ""
    while True:
        with plant.database.read() as transaction:
            batch = assets.following(transaction, after, ASSETS_AT_ONCE)
        for asset in batch:
            if asset.ledger.serial > LONG_LIFE:
                rolled = _roll_asset(plant, asset, cutoff, dry_run)
                yield from [rolled] if rolled.removed else []
        if len(batch) < ASSETS_AT_ONCE:
            return
        after = batch[-1].id


def as_set(plant: Plant) -> Iterator[Rolled]:
    """What the setting asks for. A late import stays whole for as long, so that it can be undone."""
    if (days := plant.settings.roll_up_after_days) is not None:
        moment = plant.clock() - days * DAY
        yield from roll_up(plant, Cutoff(moment, moment))


def _roll_asset(plant: Plant, asset: Asset, cutoff: Cutoff, dry_run: bool) -> Rolled:
    rolled = Rolled(asset.id)
    # A sample after the last usage reading has yet to get its age.
    until = min(cutoff.dated, asset.ledger.odometer.time or 0.0)
    with plant.database.read() as transaction:
        dated = (asset.ledger.rolled_until, until)
        backlog = long_lives.backlog(transaction, asset.id, dated, cutoff.arrived)
    if sum(each.settled for each in backlog) < WORTH_A_PASS:
        return rolled
    for life in (each.life for each in backlog if each.settled):
        reached: Order | None = ages.start_of(life)
        while reached is not None:
            piece = _roll_piece(plant, asset.id, reached, Cutoff(until, cutoff.arrived), dry_run)
            reached = piece.reached
            rolled.examined += piece.examined
            rolled.removed += len(piece.gone)
            if piece.gone:
                rolled.first = min(rolled.first, piece.gone[0].entry.time)
                rolled.last = max(rolled.last, piece.gone[-1].entry.time)
    if not dry_run:
        with plant.database.write() as transaction:
            for held in assets.lock_many(transaction, [asset.id]).values():
                held.ledger.rolled_until = min(x.unsettled_from or until for x in backlog)
                assets.save_states(transaction, [held])
    return rolled


def _roll_piece(plant: Plant, asset_id: str, after: Order, cutoff: Cutoff, dry_run: bool) -> _Piece:
    """It is worked out with no lock, and again under the lock only if the asset has changed."""
    with plant.database.read() as transaction:
        seen = assets.get_many(transaction, [asset_id])
        piece = _plan(transaction, seen[0], after, cutoff) if seen else _Piece()
    if dry_run or not piece.gone:
        return piece
    with plant.database.write() as transaction:
        asset = assets.lock_many(transaction, [asset_id]).get(asset_id)
        if asset is None:
            return _Piece()
        if (asset.epoch, asset.ledger) != (seen[0].epoch, seen[0].ledger):
            piece = _plan(transaction, asset, after, cutoff)
        long_lives.fold(transaction, asset_id, [x.identity for x in piece.gone], piece.changed)
        ledger, gone = asset.ledger, [reading.entry for reading in piece.gone]
        ledger.rolled_serial = max([ledger.rolled_serial, *(entry.serial for entry in gone)])
        if times := [entry.time for entry in gone if entry.added is not None]:
            times += ledger.summed or ()
            ledger.summed = min(times), max(times)
        assets.save_states(transaction, [asset])
    return piece


def _plan(transaction: Transaction, asset: Asset, after: Order, cutoff: Cutoff) -> _Piece:
    life, endings = after[0], ages.endings_of(transaction, asset)
    if not long_lives.is_long(transaction, asset.id, life, LONG_LIFE):
        return _Piece()
    last = long_lives.from_the_end(transaction, asset.id, life, LAST_READINGS) or after
    end = min(last, (life, cutoff.dated, 0))
    by_age = Grid.over(*long_lives.extent(transaction, asset.id, life, "usage"))
    by_time = Grid.over(*long_lives.extent(transaction, asset.id, life, "time"), SPANS_OF_TIME)

    def follow(start: Odometer, entries: Sequence[Entry]) -> Odometer:
        timeline = Timeline(asset.registration, endings, start)
        timeline.follow(entries)
        return timeline.odometer

    found = readings.after(transaction, asset.id, after, READINGS_AT_ONCE)
    old = list(takewhile(lambda reading: reading.entry.order < end, found))
    grouped = groupby(old, lambda x: (by_age.fine(x.entry.usage), by_time.coarse(x.entry.time)))
    spans, piece = [list(span) for _, span in grouped], _Piece()
    if len(old) == READINGS_AT_ONCE:
        spans = spans[:-1] or spans  # the next piece takes that span whole
        piece.reached = spans[-1][-1].entry.order
    odometer, anchor = ages.odometer_at(transaction, asset, endings, after), None
    for span in spans:
        entries = [reading.entry for reading in span]
        piece.examined += len(span)
        if any(reading.received_at > cutoff.arrived for reading in span):
            odometer = follow(odometer, entries)
            continue
        first = span is spans[0] and after == ages.start_of(life)
        kept, odometer = fold(entries, odometer, follow, keep_first=first)
        if len(kept) == len(span):
            continue
        by_serial = {entry.serial: replace(entry, snapshot=None) for entry in kept}
        for reading in span:
            if (entry := by_serial.get(reading.entry.serial)) is None:
                piece.gone.append(reading)
            else:
                piece.changed.append(replace(reading, entry=entry))
                anchor = (entry, odometer) if entry.serial == odometer.serial else anchor
    if anchor is not None:
        anchor[0].snapshot = anchor[1]  # so that no replay has to begin before this piece
    return piece
