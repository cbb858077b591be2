"""Systems of assets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import delete, exc, insert, select, update

from app.errors import ConflictError, NotFoundError
from app.prognostics.planning.systems import Block
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, paged
from app.store.tables import assets, system_members, systems


@dataclass(frozen=True, slots=True)
class System:
    id: str
    block: Block
    created_at: float


def add(transaction: Transaction, system: System) -> None:
    values = {"id": system.id, "structure": dump(system.block), "created_at": system.created_at}
    try:
        transaction.execute(insert(systems), values)
    except exc.IntegrityError:
        raise ConflictError(
            f"System {system.id!r} exists already. Choose another id, or PATCH that one.",
            code="already_exists",
        ) from None
    _add_members(transaction, system)


def get(transaction: Transaction, system_id: str, *, lock: bool = False) -> System:
    query = select(systems).where(systems.c.id == system_id)
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        raise NotFoundError(
            f"There is no system {system_id!r}. GET /systems lists them.", code="unknown_system"
        )
    return _system(row)


def page(transaction: Transaction, window: Window) -> Page[System]:
    rows, total = paged(transaction, select(systems).order_by(systems.c.id), window)
    return Page([_system(row) for row in rows], total)


def save(transaction: Transaction, system: System) -> None:
    own = update(systems).where(systems.c.id == system.id)
    transaction.execute(own.values(structure=dump(system.block)))
    transaction.execute(delete(system_members).where(system_members.c.system_id == system.id))
    _add_members(transaction, system)


def remove(transaction: Transaction, system_id: str) -> None:
    transaction.execute(delete(systems).where(systems.c.id == system_id))


def refuse_if_member(
    transaction: Transaction, *, asset: str | None = None, population: str | None = None
) -> None:
    """Before deleting an asset, or all of a population's."""
    which = assets.c.id == asset if population is None else assets.c.population_id == population
    query = select(system_members).join(assets).where(which).limit(1)
    if row := transaction.execute(query).first():
        raise ConflictError(
            f"Asset {row.asset_id!r} is part of system {row.system_id!r}. Change or delete that "
            "system first.",
            code="asset_in_use",
        )


def members_among(transaction: Transaction, asset_ids: Sequence[str]) -> set[str]:
    member = system_members.c.asset_id
    queries = (select(member).where(member.in_(chunk)) for chunk in chunks(asset_ids))
    return {name for query in queries for name in transaction.scalars(query)}


def _add_members(transaction: Transaction, system: System) -> None:
    rows = [{"system_id": system.id, "asset_id": name} for name in set(system.block.places())]
    transaction.execute(insert(system_members), rows)


def _system(row: AnyRow) -> System:
    return System(row.id, _block(orjson.loads(row.structure)), row.created_at)


def _block(fields: dict[str, Any]) -> Block:
    parts = tuple(part if isinstance(part, str) else _block(part) for part in fields["parts"])
    return Block(fields["need"], parts)
