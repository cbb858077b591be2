"""Keeping how a file is read, for next month's export."""

from app.errors import ConflictError
from app.fleet.plant import Plant
from app.store.database import Page, Window
from app.store.queries import mappings
from app.store.queries.mappings import FileMapping

MOST_MAPPINGS = 1_000


def save(plant: Plant, mapping: FileMapping) -> FileMapping:
    with plant.database.write() as transaction:
        mappings.put(transaction, mapping)
        if mappings.count(transaction) > MOST_MAPPINGS:
            raise ConflictError(
                f"There can be at most {MOST_MAPPINGS:,} mappings. Delete one first.",
                code="too_many_mappings",
            )
    return mapping


def read(plant: Plant, name: str) -> FileMapping:
    with plant.database.read() as transaction:
        return mappings.get(transaction, name)


def page(plant: Plant, window: Window) -> Page[FileMapping]:
    with plant.database.read() as transaction:
        return mappings.page(transaction, window)


def delete(plant: Plant, name: str) -> None:
    with plant.database.write() as transaction:
        mappings.remove(transaction, mappings.get(transaction, name).id)
