"""Sending what waits in the outbox, signed to the Standard Webhooks specification."""

from datetime import UTC, datetime

from app.fleet.plant import Plant
from app.fleet.posting import post
from app.store import deliveries, webhooks
from app.store.deliveries import Delivery

RETRY_SECONDS = (5, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400)
UNREACHABLE_SECONDS = 30.0


def send_next(plant: Plant) -> bool:
    """Make one attempt at one delivery. False if none is due."""
    if not plant.settings.send_webhooks:
        return False
    with plant.database.read() as transaction:
        if not deliveries.any_due(transaction, plant.clock()):
            return False
    with plant.database.write() as transaction:
        delivery = deliveries.claim(transaction, plant.clock())
        if delivery is None:
            return False
        webhook = webhooks.get(transaction, delivery.webhook)
    outcome = post(webhook.url, _headers(webhook.secret, delivery), delivery.body.encode())
    now, retry_at = plant.clock(), None
    if outcome.error and delivery.attempts <= len(RETRY_SECONDS):
        retry_at = now + RETRY_SECONDS[delivery.attempts - 1]
    with plant.database.write() as transaction:
        deliveries.finish(transaction, delivery, outcome, retry_at)
        if outcome.status is None:
            # A dead receiver's queue of timeouts must not hold up the other webhooks.
            deliveries.put_off(transaction, webhook.id, now, now + UNREACHABLE_SECONDS)
    return True


def _headers(secret: str, delivery: Delivery) -> dict[str, str]:
    from standardwebhooks import Webhook

    # The receiver compares this with its own clock, so it is the time of this very attempt.
    sent = datetime.now(UTC)
    return {
        "content-type": "application/json",
        "user-agent": "Wearline",
        "webhook-id": delivery.id,
        "webhook-timestamp": str(int(sent.timestamp())),
        "webhook-signature": Webhook(secret).sign(delivery.id, sent, delivery.body),
    }
