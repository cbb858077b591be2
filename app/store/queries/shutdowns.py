"""Planned stops."""

from dataclasses import dataclass

from sqlalchemy import delete, exc, insert, select, update

from app.errors import ConflictError, NotFoundError
from app.store.database import Transaction, fields_of
from app.store.lookalikes import did_you_mean, lookalike
from app.store.queries.machines import Machine
from app.store.tables import shutdowns

_column = shutdowns.c


@dataclass(frozen=True, slots=True)
class Shutdown:
    """It stops one machine, one location, or else the whole plant."""

    id: str
    start: float
    location: str | None = None
    machine_id: str | None = None

    def stops(self, machine: Machine | None) -> bool:
        name, location = (machine.id, machine.location) if machine else (None, None)
        return self.machine_id in (None, name) and self.location in (None, location)


def add(transaction: Transaction, shutdown: Shutdown) -> None:
    try:
        transaction.execute(insert(shutdowns), fields_of(shutdown))
    except exc.IntegrityError:
        raise ConflictError(
            f"Shutdown {shutdown.id!r} exists already. Choose another name, or PATCH that one.",
            code="already_exists",
        ) from None


def get(transaction: Transaction, shutdown_id: str, *, lock: bool = False) -> Shutdown:
    """Lock it before any asset."""
    query = select(shutdowns).where(_column.id == shutdown_id)
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        hint = did_you_mean(lookalike(shutdown_id, transaction.scalars(select(_column.id))))
        raise NotFoundError(
            f"There is no shutdown {shutdown_id!r}.{hint} GET /shutdowns lists them.",
            code="unknown_shutdown",
        )
    return Shutdown(*row)


def every(transaction: Transaction) -> list[Shutdown]:
    """In order of time."""
    query = select(shutdowns).order_by(_column.start, _column.id)
    return [Shutdown(*row) for row in transaction.execute(query)]


def save(transaction: Transaction, shutdown: Shutdown) -> None:
    own = update(shutdowns).where(_column.id == shutdown.id)
    transaction.execute(own.values(fields_of(shutdown)))


def remove(transaction: Transaction, shutdown_id: str) -> None:
    transaction.execute(delete(shutdowns).where(_column.id == shutdown_id))
