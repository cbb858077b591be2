"""Taking readings from an MQTT broker. A message is acknowledged once it is committed."""

import logging
import queue
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from app.api.bodies import inflate
from app.errors import InvalidInputError, UnavailableError, WearlineError
from app.fleet import intake
from app.fleet.plant import Plant
from app.ingest.gateways.payloads import Payload, read_payload
from app.ingest.gateways.values import unreadable
from app.ingest.limits import MOST_BODY_BYTES

BATCH = 200
_PORTS = {"mqtt": 1883, "mqtts": 8883}

logger = logging.getLogger(__name__)


@contextmanager
def subscription(plant: Plant, port: int) -> Iterator[None]:
    """Subscribe, if a broker is set. `port` tells apart the replicas on one host."""
    if plant.settings.mqtt_url is None:
        yield
        return
    subscriber = Subscriber(plant, plant.settings.mqtt_url, port)
    try:
        yield
    finally:
        subscriber.stop()


class Subscriber:
    def __init__(self, plant: Plant, url: str, port: int) -> None:
        settings = plant.settings
        self._plant = plant
        self._connections = 0
        self._inbox: queue.Queue[tuple[int, MQTTMessage]] = queue.Queue(10_000)
        self._stopping = threading.Event()
        # Only PostgreSQL has replicas to share with, and a broker may forget a shared
        # subscription when it restarts.
        usual = "" if plant.database.is_sqlite else "wearline"
        group = usual if settings.mqtt_group is None else settings.mqtt_group
        shared = f"$share/{group}/" if group else ""
        self._topics = [(shared + topic.strip(), 1) for topic in settings.mqtt_topics.split(",")]
        # A lasting session makes the broker keep messages while the service is away.
        client = self._client = Client(
            CallbackAPIVersion.VERSION2,
            settings.mqtt_client_id or f"wearline-{socket.gethostname()}-{port}",
            clean_session=False,
            manual_ack=True,
        )
        try:
            broker = urlsplit(url)
            usual_port = _PORTS[broker.scheme]
            if broker.username:
                client.username_pw_set(unquote(broker.username), unquote(broker.password or ""))
            if broker.scheme == "mqtts":
                client.tls_set(
                    settings.mqtt_ca_file, settings.mqtt_certificate_file, settings.mqtt_key_file
                )
            client.connect_async(broker.hostname or "", broker.port or usual_port)
        except (KeyError, ValueError, OSError) as error:
            raise InvalidInputError(
                f"The MQTT settings cannot be used ({type(error).__name__}). Set WEARLINE_MQTT_URL to "
                "mqtt://user:password@host:1883 or mqtts://host:8883, and check any TLS files."
            ) from None
        client.reconnect_delay_set(1, 15)
        client.on_connect = lambda _c, _u, _f, reason, _p: self._connected(reason)
        client.on_subscribe = lambda _c, _u, _m, reasons, _p: self._subscribed(reasons)
        client.on_connect_fail = lambda *_: logger.warning(
            "the MQTT broker cannot be reached, or its certificate is not trusted; trying again"
        )
        client.on_message = lambda _c, _u, message: self._inbox.put((self._connections, message))
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()
        client.loop_start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._client.on_message = None
        self._waiting()
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            logger.warning("the MQTT broker refused the connection: %s", reason)
            return
        self._connections += 1
        try:
            self._client.subscribe(self._topics)
        except ValueError as error:
            logger.error("WEARLINE_MQTT_TOPICS cannot be used: %s", error)

    def _subscribed(self, reasons: list[ReasonCode]) -> None:
        if any(reason.is_failure for reason in reasons):
            logger.error("the MQTT broker refused the subscription; check its access rules")
        else:
            logger.info("subscribed to the MQTT broker")

    def _waiting(self) -> list[tuple[int, MQTTMessage]]:
        batch = []
        with suppress(queue.Empty):
            batch.append(self._inbox.get(timeout=0.2))
            while len(batch) < BATCH:
                batch.append(self._inbox.get_nowait())
        return batch

    def _work(self) -> None:
        while not self._stopping.is_set():
            batch = self._waiting()
            if batch and self._commit([_payload(message) for _, message in batch]):
                for connection, message in batch:
                    # On a new connection that number may mean another message. This one comes again.
                    if connection == self._connections:
                        self._client.ack(message.mid, message.qos)

    def _commit(self, payloads: list[Payload]) -> bool:
        values = [value for payload in payloads for value in payload.values]
        rows = (row for payload in payloads for row in payload.rows.values())
        whole = Payload(values, dict(enumerate(rows, 1)))
        while not self._stopping.is_set():
            try:
                intake.take_payload(self._plant, whole)
            except UnavailableError as error:
                logger.warning("%s", error)
                self._stopping.wait(1.0)
            except Exception as error:
                # One message that cannot be stored must not block all that follow it.
                logger.exception("an MQTT message could not be stored")
                if len(payloads) > 1:
                    return all(self._commit([payload]) for payload in payloads)
                whole = Payload(
                    [unreadable(whole, f"it could not be stored: {type(error).__name__}", 1)]
                )
                self._stopping.wait(0.1)
            else:
                return True
        return False


def _payload(message: MQTTMessage) -> Payload:
    body = bytes(message.payload)
    try:
        if len(body) > MOST_BODY_BYTES:
            raise InvalidInputError(f"The message is over {MOST_BODY_BYTES // 2**20} MB.")
        return read_payload(inflate(body) if body.startswith(b"\x1f\x8b") else body)
    except WearlineError as error:
        return Payload([unreadable(f"(a message on {message.topic})", error.message, 1)])
