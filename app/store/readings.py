"""Readings as they were received, with the age that each was found to stand for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import orjson
from msgspec import Struct, json
from sqlalchemy import delete, func, select, tuple_, update

from app.ingest.timeline import STANDING, Entry, Odometer
from app.store import direct
from app.store.assets import dump_state
from app.store.database import Page, Transaction, Window, chunks, paged
from app.store.tables import readings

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
_ORDER = (_column.life, _column.time, _column.serial)
_INSERT = f"INSERT INTO readings ({direct.names(readings)}) VALUES ({direct.marks(len(_column))})"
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
    if not identities:
        return set()
    sql = "SELECT identity FROM readings WHERE asset_id = ? AND identity IN ({})"
    return {
        identity
        for chunk in chunks(identities)
        for (identity,) in direct.rows(
            transaction, sql.format(direct.marks(len(chunk))), (asset, *chunk)
        )
    }


def add(transaction: Transaction, new: Sequence[StoredReading]) -> None:
    direct.for_each(transaction, _INSERT, [_columns(reading) for reading in new])


def save_derived(transaction: Transaction, changed: Iterable[StoredReading]) -> None:
    rows = [(*_derived(each.entry), each.asset, each.identity) for each in changed]
    direct.for_each(transaction, _REDERIVE, rows)


def after(transaction: Transaction, asset: str, order: Order) -> list[StoredReading]:
    """The readings that come after this one, in order."""
    return [_reading(row) for row in direct.rows(transaction, _AFTER, (asset, *order))]


def snapshot_before(transaction: Transaction, asset: str, order: Order) -> Odometer | None:
    query = (
        select(_column.snapshot)
        .where(_column.asset_id == asset, tuple_(*_ORDER) < order, _column.snapshot.is_not(None))
        .order_by(*(column.desc() for column in _ORDER))
        .limit(1)
    )
    text = transaction.scalar(query)
    return None if text is None else _SNAPSHOT.decode(text)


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
                Sample(age, time, serial, orjson.loads(text)) for age, time, serial, text in rows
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


def hand_on(transaction: Transaction, asset: str, life: int, time: float) -> None:
    """Give a component's readings that are dated after `time` to the next component."""
    own = (_column.asset_id == asset, _column.life == life, _column.timed, _column.time > time)
    transaction.execute(update(readings).where(*own).values(life=life + 1))


def hand_back(transaction: Transaction, asset: str, life: int) -> None:
    """Give all of a component's readings to the one before it."""
    own = (_column.asset_id == asset, _column.life == life)
    transaction.execute(update(readings).where(*own).values(life=life - 1))


def _derived(entry: Entry) -> tuple[object, ...]:
    return entry.life, entry.usage, entry.quirk, entry.snapshot and dump_state(entry.snapshot)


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
    )


def _reading(row: Sequence[Any]) -> StoredReading:
    asset, identity, serial, received_at, time, timed, age, meter, added = row[:9]
    signals, life, usage, quirk, snapshot, running = row[9:]
    entry = Entry(
        *(serial, time, bool(timed), age, meter, added),
        *(signals and orjson.loads(signals), life, usage, quirk),
        snapshot and _SNAPSHOT.decode(snapshot),
        None if running is None else bool(running),
    )
    return StoredReading(asset, identity, received_at, entry)
