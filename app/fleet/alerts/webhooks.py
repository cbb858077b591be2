"""Managing webhooks. Only the worker ever contacts one."""

import base64
import secrets
import uuid
from collections.abc import Sequence
from dataclasses import replace

from app.errors import ConflictError
from app.fleet.alerts import destinations
from app.fleet.alerts.status_changes import iso
from app.fleet.plant import Plant
from app.store.database import Page, Transaction, Window, dump
from app.store.queries import deliveries, webhooks
from app.store.queries.deliveries import Delivery, OutboxMessage
from app.store.queries.events import EventType
from app.store.queries.webhooks import Webhook

MOST_WEBHOOKS = 50


def create(plant: Plant, url: str, types: Sequence[EventType]) -> Webhook:
    destinations.parse(url)
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(uuid.uuid4().hex, url, secret, tuple(dict.fromkeys(types)), plant.clock())
    with plant.database.write() as transaction:
        if len(_every(transaction)) >= MOST_WEBHOOKS:
            raise ConflictError(
                f"There can be at most {MOST_WEBHOOKS} webhooks. Delete one first.",
                code="too_many_webhooks",
            )
        webhooks.add(transaction, webhook)
    return webhook


def page(plant: Plant, window: Window) -> Page[Webhook]:
    with plant.database.read() as transaction:
        return Page.cut(_every(transaction), window)


def _every(transaction: Transaction) -> list[Webhook]:
    return [each for each in webhooks.every(transaction) if each.audience is None]


def read(plant: Plant, webhook_id: str) -> Webhook:
    with plant.database.read() as transaction:
        return webhooks.get(transaction, webhook_id)


def change(
    plant: Plant,
    webhook_id: str,
    url: str | None,
    types: Sequence[EventType] | None,
    enabled: bool | None = None,
) -> Webhook:
    """A new URL enables it again."""
    with plant.database.write() as transaction:
        webhook = webhooks.get(transaction, webhook_id, lock=True)
        if url is not None:
            destinations.parse(url)
            webhook = replace(webhook, url=url, disabled_at=None)
        if enabled is not None:
            webhook = replace(webhook, disabled_at=None if enabled else plant.clock())
        if types is not None:
            webhook = replace(webhook, types=tuple(dict.fromkeys(types)))
        webhooks.save(transaction, webhook)
    return webhook


def delete(plant: Plant, webhook_id: str) -> None:
    with plant.database.write() as transaction:
        webhooks.remove(transaction, webhooks.get(transaction, webhook_id, lock=True).id)


def deliveries_of(plant: Plant, webhook_id: str, window: Window) -> Page[Delivery]:
    with plant.database.read() as transaction:
        return deliveries.page(transaction, webhooks.get(transaction, webhook_id).id, window)


def queue_test(plant: Plant, webhook_id: str) -> Delivery:
    now = plant.clock()
    event: dict[str, object] = {"id": None, "type": "test", "time": iso(now)}
    event |= {"asset": None, "population": None, "message": "A test from Wearline.", "data": {}}
    message = OutboxMessage(
        None, "test", dump({"type": "test", "timestamp": iso(now), "data": event})
    )
    with plant.database.write() as transaction:
        webhooks.get(transaction, webhook_id, lock=True)
        delivery = deliveries.add(transaction, webhook_id, message, now)
    plant.wake_worker()
    return delivery
