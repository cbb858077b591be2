"""Writing events to the log and the outbox together, and reading the log."""

from collections.abc import Sequence

from app.fleet.alerts import notifications
from app.fleet.alerts.status_changes import iso
from app.fleet.plant import Plant
from app.store.database import Page, Transaction, Window, dump, fields_of
from app.store.queries import deliveries, events, webhooks
from app.store.queries.deliveries import OutboxMessage
from app.store.queries.events import Event, EventFilter, NewEvent

KEEP_SECONDS = 90 * 86_400.0


def announce(transaction: Transaction, news: Sequence[NewEvent]) -> None:
    """Call this in the transaction that makes the change, so that both happen or neither."""
    destinations = webhooks.every(transaction, keep=True) if news else []
    logged = events.add(transaction, news)
    for webhook in (x for x in destinations if x.audience is None and x.disabled_at is None):
        if wanted := [x for x in logged if x.type in (webhook.types or [x.type])]:
            deliveries.add_all(transaction, webhook.id, [(_message(x), x.time) for x in wanted])
    notifications.queue_alarms(transaction, destinations, logged)


def _message(event: Event) -> OutboxMessage:
    time = iso(event.time)
    body = {"type": event.type, "timestamp": time, "data": fields_of(event) | {"time": time}}
    return OutboxMessage(event.id, event.type, dump(body))


def page(plant: Plant, wanted: EventFilter, window: Window) -> Page[Event]:
    with plant.database.read() as transaction:
        return events.page(transaction, wanted, window)


def purge(plant: Plant) -> None:
    before = plant.clock() - KEEP_SECONDS
    with plant.database.write() as transaction:
        events.remove_old(transaction, before)
        deliveries.remove_old(transaction, before)
