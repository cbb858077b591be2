"""Statements on the path of every reading and forecast, sent straight to the driver.

SQLAlchemy's work for a statement costs ten times SQLite's. These are written with `?` for
parameters, in SQL that both databases take.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Table

from app.store.database import Transaction


def rows(transaction: Transaction, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
    cursor = transaction.connection.cursor()
    cursor.execute(_for_driver(transaction, sql), values)
    return list(cursor.fetchall())


def for_each(transaction: Transaction, sql: str, values: Sequence[Sequence[object]]) -> None:
    if values:
        transaction.connection.cursor().executemany(_for_driver(transaction, sql), values)


def locking(transaction: Transaction) -> str:
    """What holds the selected rows. On SQLite a write transaction holds everything already."""
    return "" if transaction.dialect.name == "sqlite" else " FOR UPDATE"


def names(table: Table) -> str:
    return ", ".join(column.name for column in table.c)


def assignments(columns: Iterable[str]) -> str:
    return ", ".join(f"{column} = ?" for column in columns)


@cache
def marks(count: int) -> str:
    return ", ".join("?" * count)


def _for_driver(transaction: Transaction, sql: str) -> str:
    return sql if transaction.dialect.name == "sqlite" else sql.replace("?", "%s")
