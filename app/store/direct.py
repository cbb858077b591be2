"""Statements on the path of every reading and forecast, sent straight to the driver.

SQLAlchemy's work for a statement costs ten times SQLite's. These are written with `?` for
parameters, in SQL that both databases take.
"""

from collections.abc import Collection, Sequence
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
    columns = columns or _names_in(table)
    if many := len(values) >= _MANY:
        given = _not_empty(columns, values)
        columns, values = list(given), list(zip(*given.values(), strict=True))
    into = f"{table.name} ({', '.join(columns)})"
    if transaction.dialect.name == "sqlite" or not many:
        for_each(transaction, f"INSERT INTO {into} VALUES ({marks(len(columns))})", values)
        return
    cursor: Any = transaction.connection.cursor()
    with cursor.copy(f"COPY {into} FROM STDIN") as copy:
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
    given: Collection[str] = (*columns, *keys)
    if many := len(values) >= _MANY:
        given = by_name = _not_empty((*columns, *keys), values)
    one_by_one = transaction.dialect.name == "sqlite" or not many
    new = {name: "?" if one_by_one else f"new.{name}" for name in given}
    assigned = ", ".join(f"{name} = {new.get(name, 'NULL')}" for name in columns)
    picked = " AND ".join(f"{table.name}.{name} = {new[name]}" for name in keys)
    if one_by_one:
        rows = list(zip(*by_name.values(), strict=True)) if many else values
        for_each(transaction, f"UPDATE {table.name} SET {assigned} WHERE {picked}", rows)
        return
    kinds = [table.c[name].type.python_type for name in given]
    arrays = ", ".join(f"%b::{_ARRAYS[kind]}[]" for kind in kinds)
    source = f"unnest({arrays}) AS new ({', '.join(given)})"
    lists = [
        [x if x is None or type(x) is kind else kind(x) for x in own]
        for kind, own in zip(kinds, by_name.values(), strict=True)
    ]
    sql = f"UPDATE {table.name} SET {assigned} FROM {source} WHERE {picked}"
    transaction.connection.cursor().execute(sql, lists)


def _not_empty(
    columns: Sequence[str], values: Sequence[Sequence[object]]
) -> dict[str, tuple[object, ...]]:
    """The columns that hold a value. The drivers take longer over a None than over a number."""
    every = zip(columns, zip(*values, strict=True), strict=True)
    return {name: own for name, own in every if own[0] is not None or own.count(None) < len(own)}


def locking(transaction: Transaction) -> str:
    """What holds the selected rows. On SQLite a write transaction holds everything already."""
    return "" if transaction.dialect.name == "sqlite" else " FOR UPDATE"


def names(table: Table) -> str:
    return ", ".join(_names_in(table))


@cache
def _names_in(table: Table) -> tuple[str, ...]:
    return tuple(column.name for column in table.c)


@cache
def marks(count: int) -> str:
    return ", ".join("?" * count)


def _for_driver(transaction: Transaction, sql: str) -> str:
    return sql if transaction.dialect.name == "sqlite" else sql.replace("?", "%s")
