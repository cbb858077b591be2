"""Components' lifetimes: imported ones, and those that a replacement ended."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isclose

import orjson
from sqlalchemy import delete, func, insert, select, update

from app.ingest.rows import Lifetime
from app.ingest.usage.registration import Ending
from app.ingest.usage.timeline import EndedLife
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, paged
from app.store.queries.renumbering import shift_lives
from app.store.tables import components

_column = components.c
_DUE, _KEPT = "due", "kept"


@dataclass(frozen=True, slots=True)
class Service:
    """Where a component served, and the replacement that ended its life there.

    `again`: the user said that it was no retry. `counted_age` is what its readings had reached.
    `recount` is the age and entry age that they give today, if an older release stored others:
    those stand until a person decides.
    """

    asset: str
    life: int
    ending: Ending
    idempotency_key: str | None = None
    again: bool = False
    counted_age: float | None = None
    recount: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Component:
    """`import_id` is the import that wrote it last; `changed_at` when anything else did."""

    id: int
    lifetime: Lifetime
    service: Service | None
    import_id: int | None = None
    changed_at: float | None = None


def add_imported(
    transaction: Transaction,
    population: str,
    lifetimes: Sequence[Lifetime],
    batch: str | None = None,
    import_id: int | None = None,
) -> None:
    if lifetimes:
        origin = {"population_id": population, "batch": batch, "import_id": import_id}
        transaction.execute(insert(components), [origin | _columns(x) for x in lifetimes])


def add_served(transaction: Transaction, population: str, part: Component, service: Service) -> int:
    """Return its id. Later components of the asset move up by one. A part with an id keeps it."""
    shift_lives(transaction, components, service.asset, service.life, 1)
    values = {**_columns(part.lifetime), **_service_columns(service)}
    values |= {"population_id": population, "changed_at": part.changed_at}
    values |= {"id": part.id} if part.id else {}
    return int(transaction.execute(insert(components).returning(_column.id), values).scalar_one())


def remove_served(transaction: Transaction, component_id: int, service: Service) -> None:
    remove(transaction, component_id)
    shift_lives(transaction, components, service.asset, service.life + 1, -1)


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


def imported(transaction: Transaction, population: str) -> list[Component]:
    own = (_column.population_id == population, _column.import_id.is_not(None))
    return [_component(row) for row in transaction.execute(select(components).where(*own))]


def is_ordinary(transaction: Transaction, population: str, age: float, ratio: float) -> bool:
    """Whether more than a few lives, and over half of them, lie within this ratio of the age."""
    near = func.count().filter(_column.age > age / ratio, _column.age < age * ratio)
    query = select(near, func.count()).where(_column.population_id == population)
    within, every = transaction.execute(query).one()
    return within > max(every / 2, 10)


def served_in(transaction: Transaction, asset: str) -> list[tuple[Component, Service]]:
    """An asset's earlier components, oldest first."""
    query = select(components).where(_column.asset_id == asset).order_by(_column.life)
    return [(_component(row), _service(row)) for row in transaction.execute(query)]


def save(transaction: Transaction, component: Component) -> None:
    values = _columns(component.lifetime)
    values |= {"import_id": component.import_id, "changed_at": component.changed_at}
    if component.service is not None:
        values |= _service_columns(component.service)
    transaction.execute(update(components).where(_column.id == component.id).values(values))


def set_final_ages(transaction: Transaction, asset: str, ended: Mapping[int, EndedLife]) -> None:
    """A life that an older release stored is never changed here. A difference is noted instead."""
    own = select(components).where(_column.asset_id == asset, _column.life >= min(ended))
    for row in transaction.execute(own).all():
        if (new := ended.get(row.life)) is None or row.recount == _KEPT:
            continue
        values: dict[str, object] = {"counted_age": new.counted}
        if row.recount is None:
            values |= {"age": new.age, "entry_age": new.entry_age}
        elif agree(row.age, new.age) and agree(row.entry_age, new.entry_age):
            values["recount"] = None
        else:
            values["recount"] = dump([new.age, new.entry_age])
        if any(row._mapping[name] != value for name, value in values.items()):
            transaction.execute(update(components).where(_column.id == row.id).values(values))


def agree(stored: float, recounted: float) -> bool:
    """Whether two ages are too close for a person to be asked."""
    return isclose(stored, recounted, rel_tol=1e-3, abs_tol=1e-9)


def end_recount(transaction: Transaction, component_id: int, *, keep: bool) -> None:
    """Keep the stored life for good, or let it follow its readings from the next rebuild on."""
    own = update(components).where(_column.id == component_id)
    transaction.execute(own.values(recount=_KEPT if keep else None))


def move(transaction: Transaction, asset: str, population: str) -> None:
    own = update(components).where(_column.asset_id == asset)
    transaction.execute(own.values(population_id=population))


def remove(transaction: Transaction, component_id: int) -> None:
    transaction.execute(delete(components).where(_column.id == component_id))


def remove_of_import(transaction: Transaction, import_id: int) -> None:
    transaction.execute(delete(components).where(_column.import_id == import_id))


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
        "mode": lifetime.mode,
        "covariates": dump(dict(lifetime.covariates)) if lifetime.covariates else None,
    }


def _service_columns(service: Service) -> dict[str, object]:
    return {
        "asset_id": service.asset,
        "life": service.life,
        "ended_at": service.ending.time,
        "timed": service.ending.timed,
        "stated_age": service.ending.age,
        "batch": service.idempotency_key,
        "again": service.again,
    }


def _service(row: AnyRow) -> Service:
    ending = Ending(row.ended_at, row.timed, row.stated_age)
    recount = None if row.recount in (None, _DUE, _KEPT) else tuple(orjson.loads(row.recount))
    said = (row.batch, bool(row.again))
    return Service(row.asset_id, row.life, ending, *said, row.counted_age, recount)


def _component(row: AnyRow) -> Component:
    count = row._mapping["count"]  # a row is a tuple, which has a count of its own
    lifetime = Lifetime(
        *(row.age, row.failed, row.name, count, row.entry_age, row.last_ok_age),
        mode=row.mode,
        covariates=tuple(orjson.loads(row.covariates).items()) if row.covariates else (),
    )
    service = None if row.asset_id is None else _service(row)
    return Component(row.id, lifetime, service, row.import_id, row.changed_at)
