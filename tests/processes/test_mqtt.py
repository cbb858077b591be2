"""What a broker delivers is kept, once."""

import json
import queue
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from app.api.mqtt.subscriber import subscription
from app.fleet.readings import mqtt_messages
from app.ingest.gateways.sparkplug_schema import payload_class
from tests.ingest.gateways.test_sparkplug import PAYLOADS, REBIRTH, topic
from tests.processes.programs import Broker
from tests.service import Server, eventually, in_process


@contextmanager
def listening(database_url, **settings):
    with in_process(database_url, **settings) as api, subscription(api.plant, 0):
        yield api


def test_a_burst_through_a_default_mosquitto_arrives_whole(sqlite_url, tmp_path, port):
    with (
        Broker(tmp_path, port) as broker,
        Server(sqlite_url, environment=broker.settings) as server,
    ):
        server.population()
        server.asset()
        broker.await_subscribers(1)
        broker.send(range(5_000))
        assert eventually(lambda: server.age() == 5_000)


@contextmanager
def without_version_5(port, refusal):
    """A broker's front that turns MQTT 5 away, as an old broker does, and passes on the rest."""

    class Front(socketserver.BaseRequestHandler):
        def handle(self):
            first = self.request.recv(4_096)
            if b"MQTT\x05" in first:
                return self.request.sendall(refusal)
            with socket.create_connection(("127.0.0.1", port)) as broker, suppress(OSError):
                broker.sendall(first)
                other = {broker: self.request, self.request: broker}
                while data := (ready := select.select(other, [], [])[0][0]).recv(65_536):
                    other[ready].sendall(data)
            return None

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Front) as front:
        threading.Thread(target=front.serve_forever, args=[0.02], daemon=True).start()
        yield f"mqtt://127.0.0.1:{front.server_address[1]}"
        front.shutdown()


@pytest.mark.parametrize("refusal", [b"\x20\x02\x00\x01", b""], ids=["says so", "hangs up"])
def test_a_broker_that_lacks_version_5_still_works(sqlite_url, tmp_path, port, refusal):
    with (
        Broker(tmp_path, port) as broker,
        without_version_5(port, refusal) as url,
        listening(sqlite_url, mqtt_url=url) as api,
    ):
        api.population()
        api.asset()
        broker.await_subscribers(1)
        broker.send(range(30))
        assert eventually(lambda: api.age() == 30)


def test_a_retained_message_counts_once(sqlite_url, tmp_path, port):
    @contextmanager
    def serving(count):
        with listening(sqlite_url, mqtt_url=f"mqtt://127.0.0.1:{port}") as api:
            broker.await_subscribers(count)
            yield api

    with Broker(tmp_path, port) as broker:
        with serving(1) as api:
            api.population()
            for name, field in (("a", "age"), ("b", "added")):
                api.asset(name)
                broker.publish(f"wearline/{name}", json.dumps({"asset": name, field: 900}), True)
            eventually(lambda: (api.age("a"), api.age("b")) == (900, 900))
            api.post("/assets/a/replacements", {"failed": True})
        with serving(2) as api:
            broker.publish("wearline/later", json.dumps({"asset": "b", "added": 1}))
            eventually(lambda: api.age("b") != 900)
            assert (api.age("a"), api.age("b")) == (0, 901)


def test_a_fault_of_ours_keeps_the_payload_for_a_replay(sqlite_url, tmp_path, port, monkeypatch):
    with (
        Broker(tmp_path, port) as broker,
        listening(sqlite_url, mqtt_url=f"mqtt://127.0.0.1:{port}") as api,
    ):
        api.population()
        api.asset()
        broker.await_subscribers(1)
        with monkeypatch.context() as patch:
            patch.setattr(mqtt_messages, "store", lambda *_: 1 / 0)
            broker.send(range(3))
            eventually(lambda: [x["code"] for x in api.get("/set-aside")] == ["not_stored"] * 3)
        api.post("/set-aside/replay")
        assert (api.age(), api.get("/set-aside")) == (3, [])


def test_a_sparkplug_node_that_was_born_unheard_is_asked_again(database_url, tmp_path, port):
    settings = {"mqtt_url": f"mqtt://127.0.0.1:{port}", "mqtt_topics": "spBv1.0/#"}
    commands, node = queue.Queue(), Client(CallbackAPIVersion.VERSION2)
    node.on_message = lambda _c, _u, message: commands.put(message.payload)
    with Broker(tmp_path, port) as broker, listening(database_url, **settings) as api:
        api.population()
        api.asset("fan")
        api.post(
            "/tags",
            "tag,asset,target,signal\nkiln/edge/{d}/run_hours,{d},meter,\nkiln/edge/{d}/{s},{d},signal,{s}\n",
        )
        node.connect("127.0.0.1", port)
        node.subscribe(REBIRTH)
        node.loop_start()
        broker.await_subscribers(2, "spBv1.0/")
        broker.publish(topic("DDATA"), PAYLOADS["by_alias"])
        (asked,) = payload_class().FromString(commands.get(timeout=60)).metrics
        node.disconnect()
        node.loop_stop()
        assert (asked.name, asked.boolean_value) == (b"Node Control/Rebirth", True)
        broker.publish(topic("NBIRTH"), PAYLOADS["birth"])
        broker.publish(topic("DBIRTH"), PAYLOADS["device_birth"])
        eventually(lambda: len(api.get("/assets/fan/readings")) == 4)
        stored = sorted(api.get("/assets/fan/readings"), key=lambda row: row["time"])
        assert [row["signals"] for row in stored if row["signals"]] == [
            {"vibration": 2.3, "offset": -5},
            {"vibration": 2.5, "offset": -7},
        ]
        assert (api.age("fan"), api.get("/set-aside")) == (1, [])
