"""A population's failure and suspension records."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from app.errors import ConflictError, InvalidInputError, NotFoundError
from app.fleet.plant import Plant
from app.ingest.rows import Lifetime
from app.prognostics.values import Note
from app.store import components, populations
from app.store.components import Component
from app.store.database import Page, Transaction, Window, dump


@dataclass(frozen=True, slots=True)
class Imported:
    """How many rows were new, how many corrected a stored one, and how many were there already."""

    accepted: int
    updated: int
    duplicates: int
    notes: tuple[Note, ...] = ()


def add(
    plant: Plant, population: str, rows: Sequence[Lifetime], *, again: bool = False
) -> Imported:
    """A named row replaces the record of that name. Unnamed rows are known again as a whole."""
    by_name = _by_name(rows)
    unnamed = [row for row in rows if row.component is None]
    batch = hashlib.sha256("".join(sorted(map(dump, unnamed))).encode()).hexdigest()
    notes = []
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        stored = components.named(transaction, population, list(by_name))
        changed = [
            replace(old, lifetime=by_name[name])
            for name, old in stored.items()
            if old.lifetime != by_name[name]
        ]
        for component in changed:
            components.save(transaction, component)
        new = [row for name, row in by_name.items() if name not in stored]
        components.add_imported(transaction, population, new, None)
        if unnamed and not again and components.has_batch(transaction, population, batch):
            unnamed = []
            notes.append(
                Note(
                    "already_imported",
                    "These same unnamed rows were sent before, so they are not counted twice. If "
                    "they are other parts with the same ages, send them with ?again=true.",
                )
            )
        components.add_imported(transaction, population, unnamed, batch)
    accepted = len(new) + len(unnamed)
    return Imported(accepted, len(changed), len(rows) - accepted - len(changed), tuple(notes))


def page(plant: Plant, population: str, window: Window) -> Page[Component]:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return components.page(transaction, population, window)


def read(plant: Plant, population: str, record: str) -> Component:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return _find(transaction, population, record)


def correct(
    plant: Plant, population: str, record: str, edit: Callable[[Lifetime], Lifetime]
) -> Component:
    with plant.database.write() as transaction:
        component = _lock_imported(transaction, population, record)
        component = replace(component, lifetime=edit(component.lifetime))
        name = component.lifetime.component
        holder = components.named(transaction, population, [name]).get(name) if name else None
        if holder is not None and holder.id != component.id:
            raise ConflictError(f"Record {holder.id} is named {name!r}. Choose another name.")
        components.save(transaction, component)
    return component


def delete(plant: Plant, population: str, record: str) -> None:
    with plant.database.write() as transaction:
        components.remove(transaction, _lock_imported(transaction, population, record).id)


def delete_imported(plant: Plant, population: str) -> None:
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        components.remove_imported(transaction, population)


def _by_name(rows: Sequence[Lifetime]) -> dict[str, Lifetime]:
    by_name: dict[str, Lifetime] = {}
    for place, row in enumerate(rows, 1):
        if row.component is not None and by_name.setdefault(row.component, row) != row:
            raise InvalidInputError(
                f"Row {place}: component {row.component!r} has another lifetime in an earlier "
                "row. Give each physical part a name of its own. Nothing was stored.",
                code="invalid_rows",
            )
    return by_name


def _find(transaction: Transaction, population: str, record: str) -> Component:
    is_id = record.isascii() and record.isdigit() and len(record) < 18
    # Components are often named by numbers, so a number is always an id and never a name.
    if is_id:
        found = components.find(transaction, population, int(record))
    else:
        found = components.named(transaction, population, [record]).get(record)
    if found is None:
        raise NotFoundError(
            f"Population {population!r} has no lifetime {record!r}. Use the id that "
            "GET /populations/{id}/lifetimes lists.",
            code="unknown_lifetime",
        )
    return found


def _lock_imported(transaction: Transaction, population: str, record: str) -> Component:
    populations.get(transaction, population, lock=True)
    component = _find(transaction, population, record)
    if component.service is not None:
        raise ConflictError(
            f"This life was ended by a replacement in asset {component.service.asset!r}. Correct "
            f"or delete it at /assets/{{id}}/replacements/{component.service.life + 1}.",
            code="belongs_to_asset",
        )
    return component
