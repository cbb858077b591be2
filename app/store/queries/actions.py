"""What people did about an asset's advice. The asset's own row keeps those that still hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from msgspec import json
from sqlalchemy import delete, insert, select, update

from app.errors import NotFoundError
from app.store.database import Page, Transaction, Window, dump, paged
from app.store.tables import FIRST_IN_QUEUE, actions, assets

ActionKind: TypeAlias = Literal["acknowledge", "snooze", "schedule", "inspect"]
Finding: TypeAlias = Literal["sound", "worn", "sensor_fault"]
_column = actions.c


@dataclass(frozen=True, slots=True)
class PlannerAction:
    """`life`, `status`, `age` and `median` say how the asset stood then.

    `until` ends a snooze, and `date` is when scheduled work will be done.
    """

    kind: ActionKind
    time: float
    by: str | None = None
    note: str | None = None
    until: float | None = None
    date: float | None = None
    shutdown: str | None = None
    finding: Finding | None = None
    life: int = 0
    status: str = "unknown"
    age: float = 0.0
    median: float | None = None
    ended_at: float | None = None
    ended_because: str | None = None
    id: int = 0


_ONE, _SEVERAL = json.Decoder(PlannerAction), json.Decoder(tuple[PlannerAction, ...])


def opened(stored: str | None, life: int) -> tuple[PlannerAction, ...]:
    """From an asset's row: those that hold for its running component."""
    return tuple(x for x in _SEVERAL.decode(stored) if x.life == life) if stored else ()


def add(transaction: Transaction, asset_id: str, action: PlannerAction) -> PlannerAction:
    """Here and below, the asset must be locked."""
    values = {"asset_id": asset_id, "shutdown_id": action.shutdown, "content": dump(action)}
    serial = transaction.execute(insert(actions).returning(_column.id), values).scalar_one()
    _copy_to_asset(transaction, asset_id)
    return replace(action, id=serial)


def save(transaction: Transaction, asset_id: str, changed: Sequence[PlannerAction]) -> None:
    for action in changed:
        own = update(actions).where(_column.id == action.id)
        transaction.execute(own.values(content=dump(action), shutdown_id=action.shutdown))
    if changed:
        _copy_to_asset(transaction, asset_id)


def remove(transaction: Transaction, asset_id: str, action_id: int) -> None:
    own = delete(actions).where(_column.asset_id == asset_id, _column.id == action_id)
    if not transaction.execute(own).rowcount:
        raise NotFoundError(
            f"Asset {asset_id!r} has no action {action_id}. GET /assets/{{id}}/actions lists them.",
            code="unknown_action",
        )
    _copy_to_asset(transaction, asset_id)


def page(transaction: Transaction, asset_id: str, window: Window) -> Page[PlannerAction]:
    """Newest first."""
    query = select(_column.id, _column.content).where(_column.asset_id == asset_id)
    rows, total = paged(transaction, query.order_by(_column.id.desc()), window)
    return Page([replace(_ONE.decode(content), id=serial) for serial, content in rows], total)


def assets_scheduled_in(transaction: Transaction, shutdown_id: str) -> list[str]:
    query = select(_column.asset_id).where(_column.shutdown_id == shutdown_id).distinct()
    return list(transaction.scalars(query))


def _copy_to_asset(transaction: Transaction, asset_id: str) -> None:
    """The newest of each kind and life, unless it has ended. This outdates the forecast."""
    newest: dict[tuple[int, str], PlannerAction] = {}
    for action in page(transaction, asset_id, Window(100)).items:
        newest.setdefault((action.life, action.kind), action)
    held = [action for action in newest.values() if action.ended_at is None]
    own = update(assets).where(assets.c.id == asset_id)
    outdated = {"revision": assets.c.revision + 1, "summary_due": FIRST_IN_QUEUE}
    transaction.execute(own.values(open_actions=dump(held) if held else None, **outdated))
