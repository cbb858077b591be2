"""Readings as they were received, with the age that each was found to stand for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import orjson
from msgspec import Struct, json
from sqlalchemy import delete, func, select, text, tuple_, update

from app.ingest.usage.odometer import STANDING, Entry, Odometer, ReadingVerdict, RolledUp
from app.store import direct
from app.store.database import Page, Transaction, Window, dump_struct, paged
from app.store.tables import ODD_READINGS, assets, readings

Order = tuple[int, float, int]
SAMPLES_AT_ONCE = 20_000


class Sample(NamedTuple):
    """A reading with signals. A component's samples are in order of the first three fields."""

    age: float
    time: float
    serial: int
    signals: Mapping[str, float]


class StoredReading(Struct):
    """`identity` is the same for a reading that is sent twice."""

    asset: str
    identity: str
    received_at: float
    entry: Entry


_column = readings.c
_SNAPSHOT = json.Decoder(Odometer)
_ROLLED_UP = json.Decoder(RolledUp)
_ORDER = (_column.life, _column.time, _column.serial)
_REDERIVE = """
    UPDATE readings SET life = ?, usage = ?, quirk = ?, snapshot = ?
    WHERE asset_id = ? AND identity = ?"""
_AFTER = f"""
    SELECT {direct.names(readings)} FROM readings
    WHERE asset_id = ? AND (life, time, serial) > (?, ?, ?) ORDER BY life, time, serial"""
_SAMPLES = f"""
    SELECT usage, time, serial, signals FROM readings
    WHERE asset_id = ? AND life = ? AND (usage, time, serial) > (?, ?, ?) AND signals IS NOT NULL
    AND (quirk IS NULL OR quirk <> '{STANDING}')
    ORDER BY usage, time, serial LIMIT {SAMPLES_AT_ONCE}"""


def known(transaction: Transaction, asset: str, identities: Sequence[str]) -> set[str]:
    sql = "SELECT identity FROM readings WHERE asset_id = ? AND identity {among}"
    return {identity for (identity,) in direct.rows_among(transaction, sql, identities, [asset])}


def add(transaction: Transaction, new: Sequence[StoredReading]) -> None:
    direct.insert(transaction, readings, [_columns(reading) for reading in new])


def save_derived(transaction: Transaction, changed: Iterable[StoredReading]) -> None:
    rows = [(*_derived(each.entry), each.asset, each.identity) for each in changed]
    direct.for_each(transaction, _REDERIVE, rows)


def after(
    transaction: Transaction, asset: str, order: Order, limit: int | None = None
) -> list[StoredReading]:
    """The readings that come after this one, in order."""
    sql = _AFTER if limit is None else f"{_AFTER} LIMIT {limit:d}"
    return [_reading(row) for row in direct.rows(transaction, sql, (asset, *order))]


def usage_reading(transaction: Transaction, asset: str, before: Order | None) -> Entry | None:
    """The last reading that tells usage before this place; with no place, the first of all."""
    tells = _column.age.is_not(None) | _column.meter.is_not(None) | _column.added.is_not(None)
    query = select(readings).where(_column.asset_id == asset, tells | _column.running.is_not(None))
    if before is not None:
        query = query.where(tuple_(*_ORDER) < before).order_by(*(x.desc() for x in _ORDER))
    row = transaction.execute((query if before else query.order_by(*_ORDER)).limit(1)).first()
    return None if row is None else _reading(row).entry


def undated_after(transaction: Transaction, asset: str, life: int, time: float) -> list[Entry]:
    """A component's readings that came with no time, and arrived after this one."""
    own = (_column.asset_id == asset, _column.life == life, ~_column.timed, _column.time > time)
    rows = transaction.execute(select(readings).where(*own).order_by(*_ORDER))
    return [_reading(row).entry for row in rows]


def doubted(transaction: Transaction, population: str) -> list[StoredReading]:
    """The odd readings that no later one has explained, and no person has decided on."""
    members = select(assets.c.id).where(assets.c.population_id == population)
    following = func.lead(_column.quirk).over(partition_by=_column.asset_id, order_by=_ORDER)
    odd = (
        select(readings, following.label("next"))
        .where(text(ODD_READINGS), _column.asset_id.in_(members))
        .subquery()
    )
    quirk = odd.c.quirk
    awaits = quirk.in_(["meter_jumped", "meter_fell", "age_jumped", "meter_too_fast"])
    # A meter that goes on from a jump was swapped, or has counted usage that is not booked.
    unbooked = (quirk == "meter_jumped") & (odd.c.next == "meter_reset")
    stands = quirk.in_(["age_fell", "age_too_fast", "added_too_much"])
    query = select(odd).where((awaits & odd.c.next.is_(None)) | unbooked | stands)
    query = query.where(odd.c.verdict.is_(None)).order_by(odd.c.asset_id, odd.c.time)
    return [_reading(row[:-1]) for row in transaction.execute(query)]


def decide(transaction: Transaction, reading: StoredReading, verdict: ReadingVerdict) -> None:
    own = (_column.asset_id == reading.asset, _column.identity == reading.identity)
    transaction.execute(update(readings).where(*own).values(verdict=verdict))


def snapshot_before(transaction: Transaction, asset: str, order: Order) -> Odometer | None:
    query = (
        select(_column.snapshot)
        .where(_column.asset_id == asset, tuple_(*_ORDER) < order, _column.snapshot.is_not(None))
        .order_by(*(column.desc() for column in _ORDER))
        .limit(1)
    )
    found = transaction.scalar(query)
    return None if found is None else _SNAPSHOT.decode(found)


def samples(
    transaction: Transaction,
    asset: str,
    life: int,
    since: tuple[float, float, int] = (-1.0, 0.0, 0),
) -> Iterator[list[Sample]]:
    """One component's samples after `since`, in order, a bounded number at a time."""
    while True:
        rows = direct.rows(transaction, _SAMPLES, (asset, life, *since))
        if rows:
            yield [
                Sample(age, time, serial, orjson.loads(sent)) for age, time, serial, sent in rows
            ]
        if len(rows) < SAMPLES_AT_ONCE:
            return
        since = rows[-1][0], rows[-1][1], rows[-1][2]


def page(
    transaction: Transaction, asset: str, life: int | None, window: Window
) -> Page[StoredReading]:
    query = select(readings).where(_column.asset_id == asset).order_by(*_ORDER)
    if life is not None:
        query = query.where(_column.life == life)
    rows, total = paged(transaction, query, window)
    return Page([_reading(row) for row in rows], total)


def find(transaction: Transaction, asset: str, serial: int) -> StoredReading | None:
    query = select(readings).where(_column.asset_id == asset, _column.serial == serial)
    row = transaction.execute(query).first()
    return None if row is None else _reading(row)


def added_under(transaction: Transaction, asset: str, identity: str) -> float | None:
    own = (_column.asset_id == asset, _column.identity == identity)
    added: float | None = transaction.scalar(select(_column.added).where(*own))
    return added


def ages(transaction: Transaction, asset: str, life: int) -> list[tuple[float, float]]:
    """Each age at which a component was read, with the time of its last reading there."""
    query = (
        select(_column.usage, func.max(_column.time))
        .where(_column.asset_id == asset, _column.life == life)
        .group_by(_column.usage)
        .order_by(_column.usage)
    )
    return [(age, time) for age, time in transaction.execute(query)]


def remove(transaction: Transaction, reading: StoredReading) -> None:
    transaction.execute(
        delete(readings).where(
            _column.asset_id == reading.asset, _column.identity == reading.identity
        )
    )


def remove_serials(transaction: Transaction, asset: str, first: int, last: int) -> list[Order]:
    """Return where each of them stood."""
    own = (_column.asset_id == asset, _column.serial.between(first, last))
    gone = transaction.execute(delete(readings).where(*own).returning(*_ORDER))
    return [(life, time, serial) for life, time, serial in gone]


def hand_on(
    transaction: Transaction, asset: str, life: int, time: float, *, undated_too: bool
) -> None:
    """Make room for a component after `life`, and give it that one's readings after `time`."""
    later = (_column.life == life) & (_column.time > time)
    moved = (_column.life > life) | (later if undated_too else later & _column.timed)
    own = update(readings).where(_column.asset_id == asset, _column.life >= life, moved)
    transaction.execute(own.values(life=_column.life + 1))


def hand_back(transaction: Transaction, asset: str, life: int) -> None:
    """Give all of a component's readings to the one before it, and close the gap."""
    own = (_column.asset_id == asset, _column.life >= life)
    transaction.execute(update(readings).where(*own).values(life=_column.life - 1))


def _derived(entry: Entry) -> tuple[object, ...]:
    return entry.life, entry.usage, entry.quirk, entry.snapshot and dump_struct(entry.snapshot)


def _columns(reading: StoredReading) -> tuple[object, ...]:
    """In the table's order."""
    entry = reading.entry
    return (
        reading.asset,
        reading.identity,
        entry.serial,
        reading.received_at,
        entry.time,
        entry.timed,
        entry.age,
        entry.meter,
        entry.added,
        orjson.dumps(entry.signals).decode() if entry.signals else None,
        *_derived(entry),
        entry.running,
        entry.verdict,
        entry.rolled_up and dump_struct(entry.rolled_up),
    )


def _reading(row: Sequence[Any]) -> StoredReading:
    asset, identity, serial, received_at, time, timed, age, meter, added = row[:9]
    signals, life, usage, quirk, snapshot, running, verdict, rolled_up = row[9:]
    entry = Entry(
        *(serial, time, bool(timed), age, meter, added),
        *(signals and orjson.loads(signals), life, usage, quirk),
        snapshot and _SNAPSHOT.decode(snapshot),
        None if running is None else bool(running),
        verdict,
        rolled_up and _ROLLED_UP.decode(rolled_up),
    )
    return StoredReading(asset, identity, received_at, entry)
