"""Storing a broker's messages, so that each is kept, and a retained one counts once."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b

from app.fleet.plant import Plant
from app.fleet.readings import ingestion
from app.ingest.gateways import sparkplug
from app.ingest.gateways.sparkplug import Declared
from app.ingest.gateways.values import NOT_STORED, TagValue, as_text
from app.ingest.payloads import Payload
from app.store.database import Transaction, Window
from app.store.queries import set_aside, topics
from app.store.queries.set_aside import SetAsideFilter

_RETAINED = "it is the broker's retained copy of an old message, and has no time; send one with it"


@dataclass(frozen=True, slots=True)
class MqttMessage:
    """`retained`: the broker sent it for a subscription, and not because it was just published.

    `resumed`: the session was there before, so all that was published to it has come anyway.
    `resolved` and `since` are as a Sparkplug birth gives them.
    """

    topic: str
    body: bytes
    payload: Payload
    retained: bool = False
    resumed: bool = False
    resolved: Mapping[str, Declared] = field(default_factory=dict)
    since: float = 0.0

    @property
    def digest(self) -> str:
        return blake2b(self.body, digest_size=12).hexdigest()


def store(plant: Plant, messages: Sequence[MqttMessage]) -> None:
    """All or none."""
    with plant.database.write() as transaction:
        inner, values, rows = plant.within(transaction), list[TagValue](), list[object]()
        last = topics.digests(transaction, [as_text(x.topic) for x in messages if x.retained])
        latest = {}
        for message in messages:
            topic, payload = as_text(message.topic), message.payload
            if message.retained and last.get(topic) == message.digest:
                continue
            if message.retained and (message.resumed or topic in last):
                payload = _dated(message)
            last[topic] = latest[topic] = message.digest
            values += payload.values
            rows += payload.rows.values()
        ingestion.take_payload(inner, Payload(values, dict(enumerate(rows, 1))))
        for message in (message for message in messages if message.resolved):
            ingestion.take_payload(inner, Payload(_resolved(transaction, message)))
        topics.put(transaction, latest)


def keep_whole(plant: Plant, message: MqttMessage, error: Exception) -> None:
    """Set aside, byte for byte, a message that a fault of ours kept from being stored."""
    fault = (
        NOT_STORED,
        f"it could not be stored ({type(error).__name__}); replay it once that is mended",
    )
    value = TagValue(
        as_text(message.topic), None, None, 1, fault, raw=b64encode(message.body).decode()
    )
    held = set_aside.Held(value, *fault, None, plant.clock())
    with plant.database.write() as transaction:
        set_aside.add(transaction, [held], plant.settings.set_aside_limit, None)


def _dated(message: MqttMessage) -> Payload:
    """What has a time can be taken again, since it counts once. The rest is set aside."""
    payload, fault = message.payload, ("retained", _RETAINED)
    values = [replace(x, fault=x.fault or fault) if x.time is None else x for x in payload.values]
    rows: dict[int, object] = {
        k: x for k, x in payload.rows.items() if isinstance(x, dict) and x.get("time") is not None
    }
    undated = (row for place, row in payload.rows.items() if place not in rows)
    return Payload(
        [*values, *(TagValue(as_text(row), None, None, 1, fault) for row in undated)], rows
    )


def _resolved(transaction: Transaction, message: MqttMessage) -> list[TagValue]:
    waiting = set_aside.page(transaction, SetAsideFilter(sparkplug.UNKNOWN_ALIAS), Window()).items
    found = {
        held.id: sparkplug.named(held.item, message.resolved[held.item.tag])
        for held in waiting
        if isinstance(held.item, TagValue)
        and held.item.tag in message.resolved
        and held.received_at >= message.since
    }
    set_aside.remove(transaction, list(found))
    return list(found.values())
