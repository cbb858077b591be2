"""The outbox: one row for each message to each webhook. Any replica's worker may claim one."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sqlalchemy import delete, func, insert, select, update

from app.store.database import AnyRow, Page, Transaction, Window, fields_of, paged
from app.store.tables import deliveries

DeliveryState: TypeAlias = Literal["pending", "delivered", "failed"]
LEASE_SECONDS = 120.0
_column = deliveries.c


@dataclass(frozen=True, slots=True)
class OutboxMessage:
    """`body` is JSON text, the same at every attempt. A test message has no `event`."""

    event: int | None
    type: str
    body: str


@dataclass(frozen=True, slots=True)
class DeliveryResult:
    """`status` is the receiver's, if it answered. No `error` means delivered; a `final` one is not retried."""

    status: int | None
    error: str | None
    retry_after: float | None = None
    final: bool = False


@dataclass(frozen=True, slots=True)
class Delivery:
    id: str
    webhook: str
    event: int | None
    type: str
    body: str
    state: DeliveryState
    attempts: int
    next_attempt_at: float | None
    status: int | None
    error: str | None
    created_at: float


def add(transaction: Transaction, webhook_id: str, message: OutboxMessage, now: float) -> Delivery:
    return add_all(transaction, webhook_id, [(message, now)])[0]


def add_all(
    transaction: Transaction, webhook_id: str, dated: Sequence[tuple[OutboxMessage, float]]
) -> list[Delivery]:
    quiet = _quiet_until(transaction, webhook_id)
    rows = [
        fields_of(message)
        | {"id": f"msg_{uuid.uuid4().hex}", "webhook_id": webhook_id, "state": "pending"}
        | {"attempts": 0, "next_attempt_at": max(now, quiet), "created_at": now}
        for message, now in dated
    ]
    return [*map(_delivery, transaction.execute(insert(deliveries).returning(deliveries), rows))]


def _quiet_until(transaction: Transaction, webhook_id: str) -> float:
    """A new message waits with one whose receiver is overloaded."""
    # The sum keeps the planner on the index of those that wait, not of all that were ever sent.
    own = (_column.webhook_id + "" == webhook_id, _column.next_attempt_at > 0)
    query = select(func.min(_column.next_attempt_at)).where(*own, _column.status.in_([429, 503]))
    return transaction.scalar(query) or 0.0


def page(transaction: Transaction, webhook_id: str, window: Window) -> Page[Delivery]:
    """Newest first."""
    query = select(deliveries).where(_column.webhook_id == webhook_id)
    rows, total = paged(transaction, query.order_by(_column.serial.desc()), window)
    return Page([_delivery(row) for row in rows], total)


def any_due(transaction: Transaction, now: float) -> bool:
    query = select(_column.serial).where(_column.next_attempt_at <= now).limit(1)
    return transaction.scalar(query) is not None


def claim(transaction: Transaction, now: float) -> Delivery | None:
    """Take the one that has been due longest. It falls due again if its sender goes quiet."""
    serial = transaction.scalar(
        select(_column.serial)
        .where(_column.next_attempt_at <= now)
        .order_by(_column.next_attempt_at, _column.serial)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    if serial is None:
        return None
    statement = (
        update(deliveries)
        .where(_column.serial == serial)
        .values(attempts=_column.attempts + 1, next_attempt_at=now + LEASE_SECONDS)
    )
    return _delivery(transaction.execute(statement.returning(deliveries)).one())


def finish(
    transaction: Transaction, claimed: Delivery, outcome: DeliveryResult, retry_at: float | None
) -> None:
    """Record an attempt, unless another sender has taken the delivery over."""
    ending = "failed" if outcome.error else "delivered"
    transaction.execute(
        update(deliveries)
        .where(_column.id == claimed.id, _column.attempts == claimed.attempts)
        .values(
            state=ending if retry_at is None else "pending",
            next_attempt_at=retry_at,
            status=outcome.status,
            error=outcome.error,
        )
    )


def put_off(transaction: Transaction, webhook_id: str, now: float, until: float) -> None:
    """Make a webhook's due deliveries wait, without counting an attempt."""
    due = select(_column.serial).where(
        _column.webhook_id == webhook_id, _column.next_attempt_at <= now
    )
    free = _column.serial.in_(due.with_for_update(skip_locked=True).correlate(None))
    transaction.execute(update(deliveries).where(free).values(next_attempt_at=until))


def give_up(transaction: Transaction, webhook_id: str, why: str) -> None:
    waiting = (_column.webhook_id == webhook_id, _column.state == "pending")
    failed = {"state": "failed", "next_attempt_at": None, "error": why}
    transaction.execute(update(deliveries).where(*waiting).values(failed))


def remove_old(transaction: Transaction, before: float) -> None:
    transaction.execute(delete(deliveries).where(_column.created_at < before))


def _delivery(row: AnyRow) -> Delivery:
    """From every column but the first, in the table's order."""
    return Delivery(*row[1:])
