"""Imported signal histories."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import orjson
from sqlalchemy import bindparam, delete, func, insert, select, update

from app.ingest.rows import HistorySample
from app.store.database import Page, Transaction, Window, chunks, dump, paged
from app.store.tables import history_samples

_column = history_samples.c


@dataclass(frozen=True, slots=True)
class HistoryOutline:
    component: str
    samples: int
    first_age: float
    last_age: float


def add(transaction: Transaction, population: str, samples: Sequence[HistorySample]) -> None:
    rows = [
        {"population_id": population, "component": x.component, "age": x.age}
        | {"signals": dump(x.signals)}
        for x in samples
    ]
    if rows:
        transaction.execute(insert(history_samples), rows)


def correct(transaction: Transaction, population: str, samples: Sequence[HistorySample]) -> None:
    statement = update(history_samples).where(
        _column.population_id == population,
        _column.component == bindparam("name"),
        _column.age == bindparam("at"),
    )
    rows = [{"name": x.component, "at": x.age, "signals": dump(x.signals)} for x in samples]
    if rows:
        transaction.execute(statement, rows)


def samples(
    transaction: Transaction, population: str, names: Sequence[str] | None = None
) -> Iterator[HistorySample]:
    """The samples of these components, or of all, by component and then by age."""
    query = (
        select(_column.component, _column.age, _column.signals)
        .where(_column.population_id == population)
        .order_by(_column.component, _column.age)
    )
    queries = [query]
    if names is not None:
        queries = [query.where(_column.component.in_(chunk)) for chunk in chunks(names)]
    for each in queries:
        for component, age, signals in transaction.execute(each):
            yield HistorySample(component, age, orjson.loads(signals))


def outlines(transaction: Transaction, population: str, window: Window) -> Page[HistoryOutline]:
    query = (
        select(_column.component, func.count(), func.min(_column.age), func.max(_column.age))
        .where(_column.population_id == population)
        .group_by(_column.component)
        .order_by(_column.component)
    )
    rows, total = paged(transaction, query, window)
    return Page([HistoryOutline(*row) for row in rows], total)


def remove_samples(
    transaction: Transaction, population: str, places: Sequence[tuple[str, float]]
) -> None:
    statement = delete(history_samples).where(
        _column.population_id == population,
        _column.component == bindparam("name"),
        _column.age == bindparam("at"),
    )
    if places:
        transaction.execute(statement, [{"name": name, "at": age} for name, age in places])


def remove(transaction: Transaction, population: str, component: str, age: float | None) -> int:
    statement = delete(history_samples).where(
        _column.population_id == population, _column.component == component
    )
    if age is not None:
        statement = statement.where(_column.age == age)
    return transaction.execute(statement).rowcount
