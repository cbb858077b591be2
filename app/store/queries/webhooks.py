"""The destinations that events are sent to."""

from dataclasses import dataclass, field

import orjson
from sqlalchemy import delete, insert, select, update

from app.errors import NotFoundError
from app.store.database import AnyRow, Transaction, dump, fields_of
from app.store.queries.events import EventType
from app.store.tables import webhooks

_column = webhooks.c


@dataclass(frozen=True, slots=True)
class Webhook:
    """No `types` means every type. The URL is kept out of repr because it can hold a token."""

    id: str
    url: str = field(repr=False)
    secret: str = field(repr=False)
    types: tuple[EventType, ...]
    created_at: float
    disabled_at: float | None = None


def add(transaction: Transaction, webhook: Webhook) -> None:
    transaction.execute(insert(webhooks), _columns(webhook))


def get(transaction: Transaction, webhook_id: str, *, lock: bool = False) -> Webhook:
    query = select(webhooks).where(_column.id == webhook_id)
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        raise NotFoundError(
            f"There is no webhook {webhook_id!r}. GET /webhooks lists them.", code="unknown_webhook"
        )
    return _webhook(row)


def every(transaction: Transaction, *, keep: bool = False) -> list[Webhook]:
    """Oldest first. With `keep`, none can be deleted until the transaction ends."""
    query = select(webhooks).order_by(_column.created_at, _column.id)
    if keep:
        query = query.with_for_update(read=True, key_share=True)
    return [_webhook(row) for row in transaction.execute(query)]


def save(transaction: Transaction, webhook: Webhook) -> None:
    transaction.execute(update(webhooks).where(_column.id == webhook.id).values(_columns(webhook)))


def disable(transaction: Transaction, webhook: Webhook, now: float) -> bool:
    """Unless it has been given another URL meanwhile."""
    own = update(webhooks).where(_column.id == webhook.id, _column.url == webhook.url)
    return transaction.execute(own.values(disabled_at=now)).rowcount > 0


def remove(transaction: Transaction, webhook_id: str) -> None:
    transaction.execute(delete(webhooks).where(_column.id == webhook_id))


def _columns(webhook: Webhook) -> dict[str, object]:
    return fields_of(webhook) | {"types": dump(webhook.types)}


def _webhook(row: AnyRow) -> Webhook:
    types = tuple(orjson.loads(row.types))
    return Webhook(row.id, row.url, row.secret, types, row.created_at, row.disabled_at)
