"""Lives with very many readings: finding them, measuring them, and storing their roll-up."""

from collections.abc import Sequence
from typing import NamedTuple

from app.store import direct
from app.store.database import Transaction, dump_struct
from app.store.queries.readings import Order, StoredReading

_OWN = "FROM readings WHERE asset_id = ? AND life = ?"
_FOLD = """
    UPDATE readings SET added = ?, snapshot = ?, rolled_up = ? WHERE asset_id = ? AND identity = ?"""


class LongLife(NamedTuple):
    """A life's readings between two dates: how many are settled, and the first that is not."""

    life: int
    settled: int
    unsettled_from: float | None


def backlog(
    transaction: Transaction, asset: str, dated: tuple[float, float], arrived_by: float
) -> list[LongLife]:
    sql = """
        SELECT life, count(CASE WHEN received_at <= ? THEN 1 END),
        min(CASE WHEN received_at > ? THEN time END) FROM readings
        WHERE asset_id = ? AND time >= ? AND time < ? GROUP BY life ORDER BY life"""
    found = direct.rows(transaction, sql, (arrived_by, arrived_by, asset, *dated))
    return [LongLife(*row) for row in found]


def is_long(transaction: Transaction, asset: str, life: int, most: int) -> bool:
    """Whether a life has, or had, more readings than this."""
    sql = f"SELECT count(*), count(rolled_up) FROM (SELECT rolled_up {_OWN} LIMIT ?) AS few"
    ((count, rolled),) = direct.rows(transaction, sql, (asset, life, most + 1))
    return bool(count > most or rolled)


def extent(transaction: Transaction, asset: str, life: int, column: str) -> tuple[float, float]:
    """The least and the greatest `usage` or `time`, each from one end of its index."""
    ends = (
        direct.rows(transaction, f"SELECT {end}({column}) {_OWN}", (asset, life))[0][0] or 0.0
        for end in ("min", "max")
    )
    return next(ends), next(ends)


def from_the_end(transaction: Transaction, asset: str, life: int, count: int) -> Order | None:
    """Where the last `count` readings begin, if there are so many."""
    sql = f"SELECT time, serial {_OWN} ORDER BY time DESC, serial DESC LIMIT 1 OFFSET ?"
    found = direct.rows(transaction, sql, (asset, life, count - 1))
    return (life, found[0][0], found[0][1]) if found else None


def fold(
    transaction: Transaction, asset: str, gone: Sequence[str], kept: Sequence[StoredReading]
) -> None:
    """Delete the readings with these identities, and store what the kept ones now stand for."""
    sql = "DELETE FROM readings WHERE asset_id = ? AND identity {among}"
    direct.rows_among(transaction, sql, gone, [asset])
    rows = []
    for reading in kept:
        entry = reading.entry
        texts = (x and dump_struct(x) for x in (entry.snapshot, entry.rolled_up))
        rows.append((entry.added, *texts, asset, reading.identity))
    direct.for_each(transaction, _FOLD, rows)
