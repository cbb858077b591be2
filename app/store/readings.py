"""Readings as they were received, with the age that each was found to stand for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import orjson
from sqlalchemy import bindparam, delete, func, insert, select, tuple_, update

from app.ingest.timeline import Entry, Odometer
from app.store.assets import load_odometer
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, paged
from app.store.tables import readings

Order = tuple[int, float, int]
SAMPLES_AT_ONCE = 20_000


class Sample(NamedTuple):
    """A reading with signals. A component's samples are in order of the first three fields."""

    age: float
    time: float
    serial: int
    signals: Mapping[str, float]


@dataclass(slots=True)
class StoredReading:
    """`identity` is the same for a reading that is sent twice."""

    asset: str
    identity: str
    received_at: float
    entry: Entry


_column = readings.c
_OWN = _column.asset_id == bindparam("asset")
_ORDER = (_column.life, _column.time, _column.serial)
_SAMPLE_ORDER = (_column.usage, _column.time, _column.serial)
_INSERT = insert(readings)
_KNOWN = select(_column.identity).where(
    _OWN, _column.identity.in_(bindparam("identities", expanding=True))
)
_AFTER = (
    select(readings)
    .where(_OWN, tuple_(*_ORDER) > tuple_(*(bindparam(f"from_{c.name}") for c in _ORDER)))
    .order_by(*_ORDER)
)
_SAMPLES = (
    select(*_SAMPLE_ORDER, _column.signals)
    .where(
        _OWN,
        _column.life == bindparam("life"),
        tuple_(*_SAMPLE_ORDER) > tuple_(bindparam("age"), bindparam("time"), bindparam("serial")),
        _column.signals.is_not(None),
    )
    .order_by(*_SAMPLE_ORDER)
    .limit(SAMPLES_AT_ONCE)
)
_REDERIVE = update(readings).where(_OWN, _column.identity == bindparam("which"))


def known(transaction: Transaction, asset: str, identities: Sequence[str]) -> set[str]:
    return {
        identity
        for chunk in chunks(identities)
        for identity in transaction.scalars(_KNOWN, {"asset": asset, "identities": chunk})
    }


def add(transaction: Transaction, new: Sequence[StoredReading]) -> None:
    if new:
        transaction.execute(_INSERT, [_columns(reading) for reading in new])


def save_derived(transaction: Transaction, changed: Iterable[StoredReading]) -> None:
    rows = [{"asset": r.asset, "which": r.identity, **_derived(r.entry)} for r in changed]
    if rows:
        transaction.execute(_REDERIVE, rows)


def after(transaction: Transaction, asset: str, order: Order) -> list[StoredReading]:
    """The readings that come after this one, in order."""
    values = {"asset": asset, "from_life": order[0], "from_time": order[1], "from_serial": order[2]}
    return [_reading(row) for row in transaction.execute(_AFTER, values)]


def snapshot_before(transaction: Transaction, asset: str, order: Order) -> Odometer | None:
    query = (
        select(_column.snapshot)
        .where(_column.asset_id == asset, tuple_(*_ORDER) < order, _column.snapshot.is_not(None))
        .order_by(*(column.desc() for column in _ORDER))
        .limit(1)
    )
    text = transaction.scalar(query)
    return None if text is None else load_odometer(orjson.loads(text))


def samples(
    transaction: Transaction,
    asset: str,
    life: int,
    since: tuple[float, float, int] = (-1.0, 0.0, 0),
) -> Iterator[list[Sample]]:
    """One component's samples after `since`, in order, a bounded number at a time."""
    while True:
        values = {"asset": asset, "life": life, "age": since[0], "time": since[1]}
        rows = transaction.execute(_SAMPLES, {**values, "serial": since[2]}).all()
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


def _derived(entry: Entry) -> dict[str, object]:
    snapshot = entry.snapshot and dump(entry.snapshot)
    return {"life": entry.life, "usage": entry.usage, "quirk": entry.quirk, "snapshot": snapshot}


def _columns(reading: StoredReading) -> dict[str, object]:
    entry = reading.entry
    return {
        "asset_id": reading.asset,
        "identity": reading.identity,
        "serial": entry.serial,
        "received_at": reading.received_at,
        "time": entry.time,
        "timed": entry.timed,
        "age": entry.age,
        "meter": entry.meter,
        "added": entry.added,
        "signals": entry.signals and dump(entry.signals),
        **_derived(entry),
    }


def _reading(row: AnyRow) -> StoredReading:
    entry = Entry(
        row.serial,
        row.time,
        row.timed,
        row.age,
        row.meter,
        row.added,
        row.signals and orjson.loads(row.signals),
        row.life,
        row.usage,
        row.quirk,
        row.snapshot and load_odometer(orjson.loads(row.snapshot)),
    )
    return StoredReading(row.asset_id, row.identity, row.received_at, entry)
