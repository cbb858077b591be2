"""Imports, each with what it takes to undo it."""

import zlib
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import orjson
from sqlalchemy import delete, insert, select, update

from app.errors import NotFoundError
from app.store.database import Page, Transaction, Window, dump, paged
from app.store.tables import imports

ImportKind: TypeAlias = Literal[
    "lifetimes", "histories", "predictions", "readings", "assets", "tags"
]
ImportState: TypeAlias = Literal["stored", "waiting", "undone", "replaced"]
Changes: TypeAlias = list[Any]
"""Plain JSON, which only the use case that wrote it reads. Its form for a kind never changes."""
_column = imports.c
_OUTLINE = [column for column in imports.c if column.name != "changes"]


@dataclass(frozen=True, slots=True)
class Import:
    """`corrects` is an earlier import that this one seems to be a new edition of.

    One that is `waiting` has stored nothing yet. One from an older release has no `created_at`.
    """

    id: int
    population: str | None
    kind: ImportKind
    name: str | None
    state: ImportState
    accepted: int
    updated: int
    corrects: int | None
    created_at: float | None


def unknown(import_id: int | str) -> NotFoundError:
    return NotFoundError(
        f"There is no import {import_id}. GET /imports lists them.", code="unknown_import"
    )


def begin(
    transaction: Transaction, kind: ImportKind, population: str | None, name: str | None, now: float
) -> Import:
    values = {"kind": kind, "name": name, "state": "stored", "accepted": 0, "updated": 0}
    statement = insert(imports).values(population_id=population, created_at=now, **values)
    return Import(*transaction.execute(statement.returning(*_OUTLINE)).one())


def save(transaction: Transaction, new: Import, changes: Changes | None = None) -> None:
    values: dict[str, object] = {"state": new.state, "corrects": new.corrects}
    values |= {"accepted": new.accepted, "updated": new.updated}
    if changes is not None:
        values["changes"] = zlib.compress(dump(changes).encode(), 1)
    transaction.execute(update(imports).where(_column.id == new.id).values(values))


def close(transaction: Transaction, old: Import, state: ImportState) -> Import:
    closed = replace(old, state=state, corrects=None)
    save(transaction, closed, [])
    own = (_column.population_id == old.population, _column.corrects == old.id)
    transaction.execute(update(imports).where(*own).values(corrects=None))
    return closed


def get(transaction: Transaction, import_id: int, *, lock: bool = False) -> Import:
    query = select(*_OUTLINE).where(_column.id == import_id)
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        raise unknown(import_id)
    return Import(*row)


def changes_of(transaction: Transaction, import_id: int) -> Changes:
    packed = transaction.scalar(select(_column.changes).where(_column.id == import_id))
    return [] if packed is None else list(orjson.loads(zlib.decompress(packed)))


def page(transaction: Transaction, population: str | None, window: Window) -> Page[Import]:
    """Newest first."""
    query = select(*_OUTLINE).order_by(_column.id.desc())
    if population is not None:
        query = query.where(_column.population_id == population)
    rows, total = paged(transaction, query, window)
    return Page([Import(*row) for row in rows], total)


def in_question(transaction: Transaction, population: str) -> list[Import]:
    """Those that wait, or seem to count an earlier one's rows a second time."""
    open_ = (_column.state == "waiting") | _column.corrects.is_not(None)
    query = select(*_OUTLINE).where(_column.population_id == population, open_)
    return [Import(*row) for row in transaction.execute(query.order_by(_column.id))]


def remove(transaction: Transaction, import_id: int) -> None:
    transaction.execute(delete(imports).where(_column.id == import_id))


def remove_old(transaction: Transaction, kind: ImportKind, before: float) -> None:
    transaction.execute(delete(imports).where(_column.kind == kind, _column.created_at < before))
