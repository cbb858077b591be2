"""Machines: where assets are, and what they share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import orjson
from sqlalchemy import delete, exc, insert, select, update

from app.errors import ConflictError, InvalidInputError, NotFoundError
from app.prognostics.covariates import Level
from app.store import direct
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, fields_of, paged
from app.store.lookalikes import did_you_mean, lookalike
from app.store.tables import assets, machines

_column = machines.c


@dataclass(frozen=True, slots=True)
class Machine:
    """`meter` is what it showed when it was added.

    `stop_cost` is paid once each time that it is opened for work, and `outage_cost` on top of that
    outside a shutdown.
    """

    id: str
    location: str | None = None
    meter: float | None = None
    usage_per_day: float | None = None
    covariates: Mapping[str, Level] = field(default_factory=dict)
    stop_cost: float | None = None
    outage_cost: float | None = None
    created_at: float = 0.0


def add(transaction: Transaction, machine: Machine) -> None:
    try:
        transaction.execute(insert(machines), _columns(machine))
    except exc.IntegrityError:
        raise ConflictError(
            f"Machine {machine.id!r} exists already. Choose another id, or PATCH that one.",
            code="already_exists",
        ) from None


def get(transaction: Transaction, machine_id: str, *, lock: bool = False) -> Machine:
    """With `lock`, hold it until the transaction ends. Lock it before populations and assets."""
    query = select(machines).where(_column.id == machine_id)
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        hint = did_you_mean(lookalike(machine_id, transaction.scalars(select(_column.id))))
        raise NotFoundError(
            f"There is no machine {machine_id!r}.{hint} GET /machines lists them, and POST "
            "/machines adds one.",
            code="unknown_machine",
        )
    return _machine(row)


def page(transaction: Transaction, location: str | None, window: Window) -> Page[Machine]:
    query = select(machines).order_by(_column.id)
    if location is not None:
        query = query.where(_column.location == location)
    rows, total = paged(transaction, query, window)
    return Page([_machine(row) for row in rows], total)


def locations(transaction: Transaction) -> list[str]:
    query = select(_column.location).where(_column.location.is_not(None)).distinct()
    return list(transaction.scalars(query.order_by(_column.location)))


def require_locations(transaction: Transaction, *wanted: str) -> None:
    """A mistyped location would hide work, or silence alarms."""
    known = locations(transaction) if wanted else []
    for name in (name for name in wanted if name not in known):
        raise InvalidInputError(
            f"No machine is at {name!r}.{did_you_mean(lookalike(name, known))} Give a machine that "
            "location first.",
            code="unknown_location",
        )


def members(transaction: Transaction, machine_ids: Collection[str]) -> dict[str, list[str]]:
    """The assets of each of these machines that has any, in order of id."""
    found: dict[str, list[str]] = {}
    sql = "SELECT machine_id, id FROM assets WHERE machine_id {among}"
    for machine, asset in sorted(direct.rows_among(transaction, sql, list(machine_ids))):
        found.setdefault(machine, []).append(asset)
    return found


def holding(transaction: Transaction, asset_ids: Sequence[str]) -> dict[str, Machine]:
    """The machine of each of these assets that has one."""
    query = select(machines, assets.c.id.label("asset")).join_from(
        assets, machines, assets.c.machine_id == _column.id
    )
    return {
        row.asset: _machine(row)
        for chunk in chunks(asset_ids)
        for row in transaction.execute(query.where(assets.c.id.in_(chunk)))
    }


def save(transaction: Transaction, machine: Machine) -> None:
    transaction.execute(update(machines).where(_column.id == machine.id).values(_columns(machine)))


def remove(transaction: Transaction, machine_id: str) -> None:
    """Its assets must be locked. They stay, with no machine."""
    own = update(assets).where(assets.c.machine_id == machine_id)
    transaction.execute(own.values(machine_id=None))
    transaction.execute(delete(machines).where(_column.id == machine_id))


def _columns(machine: Machine) -> dict[str, object]:
    return fields_of(machine) | {"covariates": dump(machine.covariates)}


def _machine(row: AnyRow) -> Machine:
    stored = {name: row._mapping[name] for name in _column.keys()}  # noqa: SIM118
    return Machine(**stored | {"covariates": orjson.loads(row.covariates)})
