"""Taking readings from an MQTT broker. A message is acknowledged once it is committed."""

import logging
import queue
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from app.api.mqtt.session import IncomingMessage, Session
from app.api.requests.bodies import inflate
from app.errors import InvalidInputError, UnavailableError, WearlineError
from app.fleet.plant import Plant
from app.fleet.readings import mqtt_messages
from app.fleet.readings.mqtt_messages import MqttMessage
from app.ingest.gateways import sparkplug
from app.ingest.gateways.values import unreadable_body
from app.ingest.limits import MOST_BODY_BYTES
from app.ingest.payloads import Payload, read_payload

BATCH = 200

logger = logging.getLogger(__name__)


@contextmanager
def subscription(plant: Plant, port: int) -> Iterator[None]:
    """Subscribe, if a broker is set. `port` tells apart the replicas on one host."""
    if plant.settings.mqtt_url is None:
        yield
        return
    subscriber = Subscriber(plant, port)
    try:
        yield
    finally:
        subscriber.stop()


class Subscriber:
    def __init__(self, plant: Plant, port: int) -> None:
        self._plant = plant
        self._inbox: queue.Queue[IncomingMessage] = queue.Queue(10_000)
        self._stopping = threading.Event()
        self._sparkplug, self._connection = sparkplug.Host(inflate), 0
        self._session = Session(plant.settings, _filters(plant), port, self._inbox.put)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._session.mute()
        self._waiting()
        self._session.stop()

    def _waiting(self) -> list[IncomingMessage]:
        batch = []
        with suppress(queue.Empty):
            batch.append(self._inbox.get(timeout=0.2))
            while len(batch) < BATCH:
                batch.append(self._inbox.get_nowait())
        return batch

    def _work(self) -> None:
        while not self._stopping.is_set():
            batch = self._waiting()
            if batch and self._commit([self._read(delivery) for delivery in batch]):
                for delivery in batch:
                    self._session.acknowledge(delivery)

    def _commit(self, batch: Sequence[MqttMessage]) -> bool:
        """False only if the service stops first. Whatever fails, nothing is given up."""
        fault = None
        while not self._stopping.is_set():
            try:
                if fault is None:
                    mqtt_messages.store(self._plant, batch)
                else:
                    mqtt_messages.keep_whole(self._plant, batch[0], fault)
            except UnavailableError as error:
                logger.warning("%s", error)
                self._stopping.wait(1.0)
            except Exception as error:
                # One message that cannot be stored must not block all that follow it.
                logger.exception("an MQTT message could not be stored")
                if len(batch) > 1:
                    return all(self._commit([message]) for message in batch)
                self._stopping.wait(0.1 if fault is None else 1.0)
                fault = error if fault is None else None
            else:
                return True
        return False

    def _read(self, delivery: IncomingMessage) -> MqttMessage:
        sent, body = delivery.message, bytes(delivery.message.payload)
        message = MqttMessage("", body, Payload([]), bool(sent.retain), delivery.resumed)
        try:
            message = replace(message, topic=sent.topic)
            if len(body) > MOST_BODY_BYTES:
                raise InvalidInputError(f"The message is over {MOST_BODY_BYTES // 2**20} MB.")
            if sent.topic.startswith(sparkplug.NAMESPACE):
                return self._read_sparkplug(message, delivery.connection)
            body = inflate(body) if body.startswith(b"\x1f\x8b") else body
            return replace(message, body=body, payload=read_payload(body, topic=sent.topic))
        except Exception as error:
            if not isinstance(error, WearlineError):
                logger.exception("an MQTT message could not be read")
            value = unreadable_body(f"(a message on {message.topic})", body, str(error))
            return replace(message, payload=Payload([value]))

    def _read_sparkplug(self, message: MqttMessage, connection: int) -> MqttMessage:
        if connection != self._connection:
            self._sparkplug.forget()
            self._connection = connection
        now = self._plant.clock()
        heard = self._sparkplug.hear(message.topic, message.body, now)
        if heard.rebirth and self._plant.settings.sparkplug_rebirth:
            self._session.publish(heard.rebirth, sparkplug.rebirth_request(now))
        payload = Payload(heard.values)
        return replace(message, payload=payload, resolved=heard.resolved, since=heard.since)


def _filters(plant: Plant) -> list[str]:
    # Only PostgreSQL has replicas to share with, and a broker may forget a shared subscription
    # when it restarts. A Sparkplug node's messages make sense only together, so are never shared.
    settings, usual = plant.settings, "" if plant.database.is_sqlite else "wearline"
    group = usual if settings.mqtt_group is None else settings.mqtt_group
    return [
        f"$share/{group}/{topic}" if group and not topic.startswith(sparkplug.NAMESPACE) else topic
        for topic in map(str.strip, settings.mqtt_topics.split(","))
    ]
