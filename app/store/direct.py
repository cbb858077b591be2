"""Statements on the path of every reading and forecast, sent straight to the driver.

SQLAlchemy's work for a statement costs ten times SQLite's. These are written with `?` for
parameters, in SQL that both databases take.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import Table

from app.store.database import Transaction, chunks

_MANY = 20
"""From this many rows on, PostgreSQL is sent one statement for them all."""
_ARRAYS = {str: "text", int: "bigint", float: "float8", bytes: "bytea"}


def rows(transaction: Transaction, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
    cursor = transaction.connection.cursor()
    cursor.execute(_for_driver(transaction, sql), values)
    return list(cursor.fetchall())


def for_each(transaction: Transaction, sql: str, values: Sequence[Sequence[object]]) -> None:
    if values:
        transaction.connection.cursor().executemany(_for_driver(transaction, sql), values)


def rows_among(
    transaction: Transaction, sql: str, keys: Sequence[object], before: Sequence[object] = ()
) -> list[tuple[Any, ...]]:
    """For a statement in which `{among}` follows a column, after any other parameter."""
    cursor = transaction.connection.cursor()
    found: list[tuple[Any, ...]] = []
    for chunk in chunks(keys):
        if transaction.dialect.name == "sqlite" or len(chunk) < _MANY:
            among, values = f"IN ({marks(len(chunk))})", chunk
        else:
            among, values = "= ANY(?)", [list(chunk)]
        cursor.execute(_for_driver(transaction, sql.format(among=among)), (*before, *values))
        found += cursor.fetchall() if cursor.description else []
    return found


def insert(
    transaction: Transaction,
    table: Table,
    values: Sequence[Sequence[object]],
    columns: Sequence[str] = (),
) -> None:
    """Rows of these columns, or else of all."""
    listed = ", ".join(columns) or names(table)
    if transaction.dialect.name == "sqlite" or len(values) < _MANY:
        count = len(columns or table.c)
        for_each(
            transaction, f"INSERT INTO {table.name} ({listed}) VALUES ({marks(count)})", values
        )
        return
    cursor: Any = transaction.connection.cursor()
    with cursor.copy(f"COPY {table.name} ({listed}) FROM STDIN") as copy:
        for row in values:
            copy.write_row(row)


def update(
    transaction: Transaction,
    table: Table,
    columns: Sequence[str],
    keys: Sequence[str],
    values: Sequence[Sequence[object]],
) -> None:
    """Each row has the values of `columns`, and then those of the `keys` that pick it."""
    if transaction.dialect.name == "sqlite" or len(values) < _MANY:
        assigned, picked = ([f"{name} = ?" for name in each] for each in (columns, keys))
        sql = f"UPDATE {table.name} SET {', '.join(assigned)} WHERE {' AND '.join(picked)}"
        for_each(transaction, sql, values)
        return
    every = [table.c[name] for name in (*columns, *keys)]
    arrays = ", ".join(f"%b::{_ARRAYS[x.type.python_type]}[]" for x in every)
    sql = f"""
        UPDATE {table.name} AS old SET {", ".join(f"{name} = new.{name}" for name in columns)}
        FROM unnest({arrays}) AS new ({", ".join(column.name for column in every)})
        WHERE {" AND ".join(f"old.{name} = new.{name}" for name in keys)}"""
    lists = [
        [None if x is None else column.type.python_type(x) for x in own]
        for column, own in zip(every, zip(*values, strict=True), strict=True)
    ]
    transaction.connection.cursor().execute(sql, lists)


def locking(transaction: Transaction) -> str:
    """What holds the selected rows. On SQLite a write transaction holds everything already."""
    return "" if transaction.dialect.name == "sqlite" else " FOR UPDATE"


@cache
def names(table: Table) -> str:
    return ", ".join(column.name for column in table.c)


@cache
def marks(count: int) -> str:
    return ", ".join("?" * count)


def _for_driver(transaction: Transaction, sql: str) -> str:
    return sql if transaction.dialect.name == "sqlite" else sql.replace("?", "%s")
