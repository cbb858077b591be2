"""Saved answers to the questions that a kind of file raises."""

from collections.abc import Mapping
from dataclasses import dataclass

import orjson
from sqlalchemy import delete, func, select

from app.errors import NotFoundError
from app.store import direct
from app.store.database import Page, Transaction, Window, dump, paged
from app.store.tables import mappings

_PUT = """
    INSERT INTO mappings (id, options) VALUES (?, ?)
    ON CONFLICT (id) DO UPDATE SET options = excluded.options"""


@dataclass(frozen=True, slots=True)
class FileMapping:
    """`options` are as a URL gives them."""

    id: str
    options: Mapping[str, str]


def put(transaction: Transaction, mapping: FileMapping) -> None:
    direct.for_each(transaction, _PUT, [(mapping.id, dump(mapping.options))])


def get(transaction: Transaction, name: str) -> FileMapping:
    options = transaction.scalar(select(mappings.c.options).where(mappings.c.id == name))
    if options is None:
        raise NotFoundError(
            f"There is no mapping {name!r}. GET /mappings lists them.", code="unknown_mapping"
        )
    return FileMapping(name, orjson.loads(options))


def count(transaction: Transaction) -> int:
    return transaction.scalar(select(func.count()).select_from(mappings)) or 0


def page(transaction: Transaction, window: Window) -> Page[FileMapping]:
    rows, total = paged(transaction, select(mappings).order_by(mappings.c.id), window)
    return Page([FileMapping(name, orjson.loads(options)) for name, options in rows], total)


def remove(transaction: Transaction, name: str) -> None:
    transaction.execute(delete(mappings).where(mappings.c.id == name))
