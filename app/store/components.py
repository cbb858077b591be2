"""Components' lifetimes: imported ones, and those that a replacement ended."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import case, delete, insert, select, update

from app.ingest.rows import Lifetime
from app.ingest.timeline import Ending
from app.store.database import AnyRow, Page, Transaction, Window, chunks, paged
from app.store.tables import components

_column = components.c


@dataclass(frozen=True, slots=True)
class Service:
    """Where a component served, and the replacement that ended its life there."""

    asset: str
    life: int
    ending: Ending
    idempotency_key: str | None = None


@dataclass(frozen=True, slots=True)
class Component:
    id: int
    lifetime: Lifetime
    service: Service | None


def add_imported(
    transaction: Transaction, population: str, lifetimes: Sequence[Lifetime], batch: str | None
) -> None:
    if lifetimes:
        rows = [{"population_id": population, "batch": batch, **_columns(x)} for x in lifetimes]
        transaction.execute(insert(components), rows)


def add_served(
    transaction: Transaction, population: str, lifetime: Lifetime, service: Service
) -> None:
    values = {"population_id": population, **_columns(lifetime), **_service_columns(service)}
    transaction.execute(insert(components), values)


def has_batch(transaction: Transaction, population: str, batch: str) -> bool:
    query = select(_column.id).where(_column.population_id == population, _column.batch == batch)
    return transaction.scalar(query.limit(1)) is not None


def named(transaction: Transaction, population: str, names: Sequence[str]) -> dict[str, Component]:
    own = select(components).where(_column.population_id == population)
    return {
        row.name: _component(row)
        for chunk in chunks(names)
        for row in transaction.execute(own.where(_column.name.in_(chunk)))
    }


def find(transaction: Transaction, population: str, component_id: int) -> Component | None:
    own = select(components).where(_column.population_id == population)
    row = transaction.execute(own.where(_column.id == component_id)).first()
    return None if row is None else _component(row)


def page(transaction: Transaction, population: str, window: Window) -> Page[Component]:
    query = select(components).where(_column.population_id == population).order_by(_column.id)
    rows, total = paged(transaction, query, window)
    return Page([_component(row) for row in rows], total)


def served_in(transaction: Transaction, asset: str) -> list[tuple[Component, Service]]:
    """An asset's earlier components, oldest first."""
    query = select(components).where(_column.asset_id == asset).order_by(_column.life)
    return [(_component(row), _service(row)) for row in transaction.execute(query)]


def save(transaction: Transaction, component: Component) -> None:
    values = _columns(component.lifetime)
    if component.service is not None:
        values |= _service_columns(component.service)
    transaction.execute(update(components).where(_column.id == component.id).values(values))


def set_final_ages(
    transaction: Transaction, asset: str, ages: Mapping[int, float], registered_age: float
) -> None:
    for life, age in ages.items():
        transaction.execute(
            update(components)
            .where(_column.asset_id == asset, _column.life == life)
            .values(
                age=age,
                entry_age=0.0 if life else min(registered_age, age),
                last_ok_age=case((_column.last_ok_age > age, age), else_=_column.last_ok_age),
            )
        )


def move(transaction: Transaction, asset: str, population: str) -> None:
    own = update(components).where(_column.asset_id == asset)
    transaction.execute(own.values(population_id=population))


def remove(transaction: Transaction, component_id: int) -> None:
    transaction.execute(delete(components).where(_column.id == component_id))


def remove_imported(transaction: Transaction, population: str) -> None:
    own = (_column.population_id == population, _column.asset_id.is_(None))
    transaction.execute(delete(components).where(*own))


def _columns(lifetime: Lifetime) -> dict[str, object]:
    return {
        "name": lifetime.component,
        "age": lifetime.age,
        "failed": lifetime.failed,
        "count": lifetime.count,
        "entry_age": lifetime.entry_age,
        "last_ok_age": lifetime.last_ok_age,
    }


def _service_columns(service: Service) -> dict[str, object]:
    return {
        "asset_id": service.asset,
        "life": service.life,
        "ended_at": service.ending.time,
        "timed": service.ending.timed,
        "stated_age": service.ending.age,
        "batch": service.idempotency_key,
    }


def _service(row: AnyRow) -> Service:
    ending = Ending(row.ended_at, row.timed, row.stated_age)
    return Service(row.asset_id, row.life, ending, row.batch)


def _component(row: AnyRow) -> Component:
    count = row._mapping["count"]  # a row is a tuple, which has a count of its own
    lifetime = Lifetime(row.age, row.failed, row.name, count, row.entry_age, row.last_ok_age)
    return Component(row.id, lifetime, None if row.asset_id is None else _service(row))
