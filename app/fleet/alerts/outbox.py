"""Sending what waits in the outbox. Webhooks are signed to the Standard Webhooks specification."""

from datetime import UTC, datetime
from http import HTTPStatus

import orjson

from app.errors import ConflictError
from app.fleet.alerts import encryption, letters, mail_delivery
from app.fleet.alerts.webhook_delivery import GONE, post
from app.fleet.plant import Plant
from app.store.queries import deliveries, webhooks
from app.store.queries.deliveries import Delivery, DeliveryResult
from app.store.queries.webhooks import Webhook

RETRY_SECONDS = (5, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400)
UNREACHABLE_SECONDS = 30.0
_JSON = {"content-type": "application/json", "user-agent": "Wearline"}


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
        webhook = webhooks.get(transaction, delivery.webhook, for_people=None)
    outcome = _attempt(plant, webhook, delivery)
    now, retry_at = plant.clock(), None
    gone = outcome.status == HTTPStatus.GONE
    if outcome.error and not (gone or outcome.final) and delivery.attempts <= len(RETRY_SECONDS):
        retry_at = now + max(RETRY_SECONDS[delivery.attempts - 1], outcome.retry_after or 0.0)
    with plant.database.write() as transaction:
        if gone and webhooks.disable(transaction, webhook, now):
            deliveries.give_up(transaction, webhook.id, GONE)
        deliveries.finish(transaction, delivery, outcome, retry_at)
        if outcome.retry_after:
            until = now + outcome.retry_after
            deliveries.put_off(transaction, webhook.id, now, until)
        elif outcome.status is None:
            # A dead receiver's queue of timeouts must not hold up the other webhooks.
            deliveries.put_off(transaction, webhook.id, now, now + UNREACHABLE_SECONDS)
    return True


def _attempt(plant: Plant, webhook: Webhook, delivery: Delivery) -> DeliveryResult:
    audience = webhook.audience
    if audience is None:
        return post(webhook.url, _headers(webhook.secret, delivery), delivery.body.encode())
    try:
        secret = webhook.url and encryption.decrypt(plant, webhook.url)
    except ConflictError as error:
        return DeliveryResult(None, error.message)
    letter = letters.Letter(**orjson.loads(delivery.body))
    if audience.mail is not None:
        return mail_delivery.send(audience.mail, secret, letter, delivery.id)
    body = letters.for_slack(letter) if audience.kind == "slack" else letters.for_teams(letter)
    return post(secret, _JSON, orjson.dumps(body))


def _headers(secret: str, delivery: Delivery) -> dict[str, str]:
    import standardwebhooks

    # The receiver compares this with its own clock, so it is the time of this very attempt.
    sent = datetime.now(UTC)
    return _JSON | {
        "webhook-id": delivery.id,
        "webhook-timestamp": str(int(sent.timestamp())),
        "webhook-signature": standardwebhooks.Webhook(secret).sign(
            delivery.id, sent, delivery.body
        ),
    }
