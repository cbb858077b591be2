"""The destinations that events are sent to."""

from dataclasses import dataclass, field
from typing import Literal

import orjson
from msgspec import json
from sqlalchemy import delete, insert, select, update

from app.errors import NotFoundError
from app.store.database import AnyRow, Transaction, dump, fields_of
from app.store.queries.events import EventType
from app.store.tables import webhooks

_column = webhooks.c


@dataclass(frozen=True, slots=True)
class MailSettings:
    host: str
    port: int
    security: Literal["starttls", "tls", "none"]
    sender: str
    recipients: tuple[str, ...]
    username: str | None = None


@dataclass(frozen=True, slots=True)
class Audience:
    """The people whom a notification tells, and of what. No `locations` means the whole plant."""

    kind: Literal["email", "slack", "teams"]
    name: str
    locations: tuple[str, ...] = ()
    digest_hour: int | None = None
    timezone: str = "UTC"
    mail: MailSettings | None = None


@dataclass(frozen=True, slots=True)
class Webhook:
    """No `types` means every type. The URL is kept out of repr because it can hold a token.

    One with an `audience` is a notification. Its `url` is its secret, encrypted.
    """

    id: str
    url: str = field(repr=False)
    secret: str = field(repr=False)
    types: tuple[EventType, ...]
    created_at: float
    disabled_at: float | None = None
    audience: Audience | None = None
    digested_until: float | None = None


def add(transaction: Transaction, webhook: Webhook) -> None:
    transaction.execute(insert(webhooks), _columns(webhook))


def get(
    transaction: Transaction,
    webhook_id: str,
    *,
    lock: bool = False,
    for_people: bool | None = False,
) -> Webhook:
    """A webhook, a notification, or with None either."""
    query = select(webhooks).where(_column.id == webhook_id)
    if for_people is not None:
        query = query.where(
            _column.audience.is_not(None) if for_people else _column.audience.is_(None)
        )
    row = transaction.execute(query.with_for_update() if lock else query).first()
    if row is None:
        kind = "notification" if for_people else "webhook"
        raise NotFoundError(
            f"There is no {kind} {webhook_id!r}. GET /{kind}s lists them.", code=f"unknown_{kind}"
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
    return fields_of(webhook) | {
        "types": dump(webhook.types),
        "audience": webhook.audience and dump(webhook.audience),
    }


def _webhook(row: AnyRow) -> Webhook:
    types = tuple(orjson.loads(row.types))
    audience = json.decode(row.audience, type=Audience) if row.audience else None
    own = (row.id, row.url, row.secret, types, row.created_at, row.disabled_at)
    return Webhook(*own, audience=audience, digested_until=row.digested_until)
