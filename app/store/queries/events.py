"""The event log. An event outlives the asset and the population that it names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import orjson
from sqlalchemy import delete, insert, select

from app.store.database import AnyRow, Page, Transaction, Window, dump, fields_of, paged
from app.store.tables import events

EventType: TypeAlias = Literal[
    "status_changed",
    "order_due",
    "replacement_due",
    "signal_stale",
    "refit_failed",
    "refit_held",
    "life_doubted",
    "forecasts_drifting",
    "snooze_ended",
]
Facts: TypeAlias = dict[str, str | int | float | None]
_column = events.c


@dataclass(frozen=True, slots=True)
class NewEvent:
    type: EventType
    time: float
    asset: str | None
    population: str
    message: str
    data: Facts


@dataclass(frozen=True, slots=True)
class Event(NewEvent):
    id: int


@dataclass(frozen=True, slots=True)
class EventFilter:
    asset: str | None = None
    population: str | None = None
    type: EventType | None = None


def add(transaction: Transaction, news: Sequence[NewEvent]) -> list[Event]:
    rows = [fields_of(new) | {"data": dump(new.data)} for new in news]
    stored = transaction.execute(insert(events).returning(events), rows) if rows else ()
    return sorted(map(_event, stored), key=lambda event: event.id)


def page(transaction: Transaction, wanted: EventFilter, window: Window) -> Page[Event]:
    """Newest first."""
    conditions = [_column[name] == x for name, x in fields_of(wanted).items() if x is not None]
    query = select(events).where(*conditions).order_by(_column.id.desc())
    rows, total = paged(transaction, query, window)
    return Page([_event(row) for row in rows], total)


def between(transaction: Transaction, after: float, until: float, limit: int) -> list[Event]:
    """Newest first."""
    query = select(events).where(_column.time > after, _column.time <= until)
    return [_event(x) for x in transaction.execute(query.order_by(_column.id.desc()).limit(limit))]


def remove_old(transaction: Transaction, before: float) -> None:
    transaction.execute(delete(events).where(_column.time < before))


def _event(row: AnyRow) -> Event:
    data = orjson.loads(row.data)
    return Event(row.type, row.time, row.asset, row.population, row.message, data, row.id)
