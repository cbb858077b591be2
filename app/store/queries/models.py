"""Numbered models. A stored model never changes; one of each role serves."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import orjson
from sqlalchemy import ColumnElement, delete, func, insert, select, update

from app.prognostics.values import Packed
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, new_stamp, paged
from app.store.tables import models

Role: TypeAlias = Literal["life", "degradation", "error"]
Source: TypeAlias = Literal["given", "fit", "refit"]
ModelReview: TypeAlias = Literal["waiting", "accepted", "rejected", "overtaken"]

_HEADER = "__header__"
_DESCRIPTION = [column for column in models.c if column.name != "payload"]


@dataclass(frozen=True, slots=True)
class ModelKey:
    """Which model. No two models ever share a `stamp`, so it can key a cache."""

    population: str
    role: Role
    version: int
    stamp: int


@dataclass(frozen=True, slots=True)
class StoredModel:
    """A model's description. `request` (how it was fitted) and `report` are JSON text.

    `review` is what became of a refit that was held for a person, and None for any other model.
    """

    key: ModelKey
    serving: bool
    source: Source
    created_at: float
    request: str | None
    report: str
    review: ModelReview | None = None


@dataclass(frozen=True, slots=True)
class NewModel:
    source: Source
    request: str | None
    report: object
    packed: Packed
    held: bool = False


def add(
    transaction: Transaction, population: str, role: Role, model: NewModel, now: float
) -> StoredModel:
    """Store the next version and, unless it is held, let it serve. Lock the population first."""
    last = transaction.scalar(select(func.max(models.c.version)).where(_of(population, role)))
    key = ModelKey(population, role, (last or 0) + 1, new_stamp())
    review: ModelReview | None = "waiting" if model.held else None
    report = dump(model.report)
    stored = StoredModel(key, not model.held, model.source, now, model.request, report, review)
    end_review(transaction, population, role, "overtaken")
    if stored.serving:
        serve(transaction, population, role, None)
    transaction.execute(
        insert(models).values(
            population_id=population,
            role=role,
            version=key.version,
            stamp=key.stamp,
            serving=stored.serving,
            review=review,
            source=stored.source,
            created_at=now,
            request=stored.request,
            report=stored.report,
            payload=_to_bytes(model.packed),
        )
    )
    return stored


def serve(transaction: Transaction, population: str, role: Role, version: int | None) -> None:
    """Let this version serve, or none. That is also the answer to a review that waits."""
    own = update(models).where(_of(population, role))
    held = own.where(models.c.version == version, models.c.review.is_not(None))
    transaction.execute(held.values(review="accepted"))
    end_review(transaction, population, role, "overtaken")
    transaction.execute(own.where(models.c.serving).values(serving=False))
    if version is not None:
        transaction.execute(own.where(models.c.version == version).values(serving=True))


def end_review(transaction: Transaction, population: str, role: Role, how: ModelReview) -> None:
    own = update(models).where(_of(population, role), models.c.review == "waiting")
    transaction.execute(own.values(review=how))


def held(transaction: Transaction, population: str) -> list[StoredModel]:
    """The refits that wait for a person: one of each role at most."""
    own = (models.c.population_id == population, models.c.review == "waiting")
    rows = transaction.execute(select(*_DESCRIPTION).where(*own).order_by(models.c.role.desc()))
    return [_stored(row) for row in rows]


def any_stored(transaction: Transaction, population: str) -> bool:
    query = select(models.c.version).where(models.c.population_id == population)
    return transaction.scalar(query.limit(1)) is not None


def serving_keys(transaction: Transaction, population: str) -> dict[Role, ModelKey]:
    query = select(models.c.role, models.c.version, models.c.stamp).where(
        models.c.population_id == population, models.c.serving
    )
    return {row.role: ModelKey(population, *row) for row in transaction.execute(query)}


def find(
    transaction: Transaction, population: str, role: Role, version: int | None = None
) -> StoredModel | None:
    """That version, or the one that serves."""
    which = models.c.serving if version is None else models.c.version == version
    row = transaction.execute(select(*_DESCRIPTION).where(_of(population, role), which)).first()
    return None if row is None else _stored(row)


def page(
    transaction: Transaction, population: str, role: Role, window: Window
) -> Page[StoredModel]:
    query = select(*_DESCRIPTION).where(_of(population, role)).order_by(models.c.version.desc())
    rows, total = paged(transaction, query, window)
    return Page([_stored(row) for row in rows], total)


def unused(transaction: Transaction, population: str, role: Role, keep: int) -> list[int]:
    """The automatic refits before the newest `keep` versions that neither serve nor were held."""
    own = select(models.c.version).where(_of(population, role))
    newest = own.order_by(models.c.version.desc()).limit(keep).correlate(None)
    plain = (models.c.source == "refit", ~models.c.serving, models.c.review.is_(None))
    query = own.where(*plain, models.c.version.not_in(newest))
    return list(transaction.scalars(query.order_by(models.c.version)))


def remove(transaction: Transaction, population: str, role: Role, versions: Sequence[int]) -> None:
    for chunk in chunks(versions):
        transaction.execute(
            delete(models).where(_of(population, role), models.c.version.in_(chunk))
        )


def payload(transaction: Transaction, key: ModelKey) -> Packed:
    query = select(models.c.payload).where(
        _of(key.population, key.role), models.c.version == key.version
    )
    with np.load(io.BytesIO(transaction.execute(query).scalar_one()), allow_pickle=False) as file:
        arrays = dict(file)
    header = orjson.loads(arrays.pop(_HEADER).tobytes())
    return Packed(
        header["kind"],
        {name: tuple(words) for name, words in header["words"].items()},
        {name: float(number) for name, number in header["numbers"].items()},
        arrays,
    )


def _to_bytes(packed: Packed) -> bytes:
    """A NumPy .npz archive, with the words and numbers as JSON in one of its arrays."""
    # Numbers are written as text because JSON has no infinity.
    numbers = {name: repr(float(number)) for name, number in packed.numbers.items()}
    header = dump({"kind": packed.kind, "words": packed.words, "numbers": numbers})
    arrays = {**packed.arrays, _HEADER: np.frombuffer(header.encode(), dtype=np.uint8)}
    file = io.BytesIO()
    np.savez_compressed(file, allow_pickle=False, **arrays)
    return file.getvalue()


def _of(population: str, role: Role) -> ColumnElement[bool]:
    return (models.c.population_id == population) & (models.c.role == role)


def _stored(row: AnyRow) -> StoredModel:
    key = ModelKey(row.population_id, row.role, row.version, row.stamp)
    told = (row.source, row.created_at, row.request, row.report, row.review)
    return StoredModel(key, row.serving, *told)
