"""Single numbers that all replicas share."""

from typing import Literal, TypeAlias

from app.store import direct
from app.store.database import Transaction

Counter: TypeAlias = Literal["tag_map", "set_aside", "set_aside_dropped", "summaries_swept_at"]

_ADD = """
    INSERT INTO counters (name, value) VALUES (?, ?)
    ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value RETURNING value"""
_RAISE = """
    INSERT INTO counters (name, value) VALUES (?, ?)
    ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE counters.value < excluded.value"""


def read(transaction: Transaction, name: Counter) -> int:
    found = direct.rows(transaction, "SELECT value FROM counters WHERE name = ?", [name])
    return int(found[0][0]) if found else 0


def raise_to(transaction: Transaction, name: Counter, value: int) -> None:
    direct.for_each(transaction, _RAISE, [(name, value)])


def add(transaction: Transaction, name: Counter, amount: int) -> int:
    """Return the new value. The counter is held until the transaction ends."""
    return int(direct.rows(transaction, _ADD, [name, amount])[0][0])
