"""A lasting session with an MQTT broker: MQTT 5 where it has it, and otherwise 3.1.1."""

import logging
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from app.errors import InvalidInputError
from app.settings import Settings

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_MOST_IN_FLIGHT = 65_535
"""A broker queues only so many messages beyond these, and drops the rest: Mosquitto, 1,000."""
_FOR_EVER = 0xFFFF_FFFF
_UNSUPPORTED_VERSION = 132
_SILENT_REFUSALS = 2

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class IncomingMessage:
    """`connection` counts the connections. `resumed`: the broker had kept the session."""

    message: MQTTMessage
    connection: int
    resumed: bool


class Session:
    def __init__(
        self,
        settings: Settings,
        filters: list[str],
        port: int,
        deliver: Callable[[IncomingMessage], None],
    ) -> None:
        """`port` tells apart the replicas on one host."""
        self._settings, self._filters, self._deliver = settings, filters, deliver
        self._name = settings.mqtt_client_id or f"wearline-{socket.gethostname()}-{port}"
        self._connections = self._unanswered = 0
        self._resumed = self._answered = self._stopped = False
        self._changing = threading.Lock()
        self._client = self._open(MQTTv5)
        self._client.loop_start()

    def acknowledge(self, delivery: IncomingMessage) -> None:
        # On a new connection that number may mean another message. This one comes again.
        if delivery.connection == self._connections:
            self._client.ack(delivery.message.mid, delivery.message.qos)

    def publish(self, topic: str, body: bytes) -> None:
        self._client.publish(topic, body)

    def mute(self) -> None:
        self._client.on_message = None

    def stop(self) -> None:
        with self._changing:
            self._stopped = True
        self._client.disconnect()
        self._client.loop_stop()

    def _open(self, version: MQTTProtocolVersion) -> Client:
        settings = self._settings
        # A lasting session makes the broker keep messages while the service is away.
        client = Client(
            CallbackAPIVersion.VERSION2,
            self._name,
            clean_session=None if version == MQTTv5 else False,
            protocol=version,
            manual_ack=True,
        )
        try:
            broker = urlsplit(settings.mqtt_url or "")
            place = (broker.hostname or "", broker.port or _PORTS[broker.scheme])
            if broker.username:
                client.username_pw_set(unquote(broker.username), unquote(broker.password or ""))
            if _PORTS[broker.scheme] == _PORTS["mqtts"]:
                client.tls_set(
                    settings.mqtt_ca_file, settings.mqtt_certificate_file, settings.mqtt_key_file
                )
            if version == MQTTv5:
                wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
                wishes.ReceiveMaximum, wishes.SessionExpiryInterval = _MOST_IN_FLIGHT, _FOR_EVER
                client.connect_async(*place, clean_start=False, properties=wishes)
            else:
                client.connect_async(*place)
        except (KeyError, ValueError, OSError) as error:
            raise InvalidInputError(
                f"The MQTT settings cannot be used ({type(error).__name__}). Set WEARLINE_MQTT_URL to "
                "mqtt://user:password@host:1883 or mqtts://host:8883, and check any TLS files."
            ) from None
        client.reconnect_delay_set(1, 15)
        client.on_connect = lambda own, _u, flags, reason, _p: self._connected(own, flags, reason)
        client.on_disconnect = lambda own, *_: self._disconnected(own)
        client.on_subscribe = lambda _c, _u, _m, reasons, _p: _subscribed(reasons)
        client.on_connect_fail = lambda *_: logger.warning(
            "the MQTT broker cannot be reached, or its certificate is not trusted; trying again"
        )
        client.on_message = lambda _c, _u, message: self._deliver(
            IncomingMessage(message, self._connections, self._resumed)
        )
        return client

    def _connected(self, client: Client, flags: ConnectFlags, reason: ReasonCode) -> None:
        if reason == _UNSUPPORTED_VERSION and client.protocol == MQTTv5:
            self._change_version(client)
            return
        self._answered, self._unanswered = True, 0
        if reason.is_failure:
            logger.warning("the MQTT broker refused the connection: %s", reason)
            return
        self._connections += 1
        self._resumed = flags.session_present
        try:
            client.subscribe([(each, 1) for each in self._filters])
        except ValueError as error:
            logger.error("WEARLINE_MQTT_TOPICS cannot be used: %s", error)

    def _disconnected(self, client: Client) -> None:
        """Some brokers hang up on a version that they lack. So may a proxy, so both are tried."""
        self._unanswered += not self._answered
        self._answered = False
        if self._unanswered >= _SILENT_REFUSALS:
            self._change_version(client)

    def _change_version(self, old: Client) -> None:
        with self._changing:
            if self._stopped or old is not self._client:
                return
            version = MQTTv311 if old.protocol == MQTTv5 else MQTTv5
            logger.info("the MQTT broker gave no session; trying %s", version.name)
            old.on_disconnect = None
            old.disconnect()
            old.loop_stop()
            self._unanswered, self._client = 0, self._open(version)
            self._client.loop_start()


def _subscribed(reasons: list[ReasonCode]) -> None:
    if any(reason.is_failure for reason in reasons):
        logger.error("the MQTT broker refused the subscription; check its access rules")
    else:
        logger.info("subscribed to the MQTT broker")
