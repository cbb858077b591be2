"""The real InfluxDB client, and a real Mosquitto that each test starts for itself."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import warnings
from contextlib import ExitStack

import pytest
from paho.mqtt import publish

from tests.service import Server, eventually, self_signed
from tests.shared_data import missing

START = 1_770_000_000


@pytest.mark.parametrize("zipped", [False, True])
def test_the_influxdb_client_writes(sqlite_url, zipped):
    with warnings.catch_warnings(action="ignore"), Server(sqlite_url) as server:
        from influxdb_client import InfluxDBClient, Point
        from influxdb_client.client.write_api import SYNCHRONOUS

        server.population()
        server.asset("fan 31")
        points = [
            Point("kiln")
            .tag("asset", "fan 31")
            .field("run_hours", 100 + hour)
            .time(START + 3600 * hour, "s")
            for hour in range(4)
        ]
        with InfluxDBClient(server.address, token="any", org="o", enable_gzip=zipped) as client:
            assert client.ping()
            client.write_api(SYNCHRONOUS).write("b", record=points)
        assert server.age("fan 31") == 3


@pytest.fixture
def port():
    """Bound but not listening, so that no other server is given it while the broker is down."""
    with socket.socket() as held:
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


class Broker:
    def __init__(self, folder, port, extra="allow_anonymous true"):
        self.program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
        if not self.program:
            missing("mosquitto is not installed")
        self.port, self.log, self.file = port, folder / "broker.log", folder / "broker.conf"
        self.file.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            f"log_dest file {self.log}\nlog_type subscribe\nlistener {self.port} 127.0.0.1\n{extra}\n"
        )

    def __enter__(self):
        self.process = subprocess.Popen([self.program, "-c", self.file])
        eventually(self._listens)
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(20)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def await_subscribers(self, count):
        eventually(lambda: self.log.read_text().count("wearline/#") >= count)

    def send(self, numbers, **options):
        rows = [{"asset": "a", "time": START + number, "added": 1} for number in numbers]
        messages = [("wearline/plant", json.dumps(row), 1, False) for row in rows]
        publish.multiple(messages, "127.0.0.1", self.port, **options)


def test_nothing_is_lost_or_doubled_when_the_broker_or_the_service_restarts(
    sqlite_url, tmp_path, port
):
    broker = Broker(tmp_path, port)
    settings = {
        "WEARLINE_MQTT_URL": f"mqtt://127.0.0.1:{broker.port}",
        "WEARLINE_MQTT_CLIENT_ID": "w",
    }
    with Server(sqlite_url, environment=settings) as server:  # before there is a broker
        server.population()
        server.asset()
        with broker:
            broker.await_subscribers(1)
            broker.send(range(200))
        with broker:
            broker.send(range(150, 400))
            eventually(lambda: server.age() == 400)
            broker.send(range(400, 600))
            server.process.kill()
            broker.send(range(600, 700))
    with broker, Server(sqlite_url, environment=settings) as server:
        eventually(lambda: server.age() >= 700)
        assert len(server.get("/assets/a/readings")) == server.age() == 700


def test_replicas_share_the_subscription(tmp_path, port):
    with Broker(tmp_path, port) as broker, ExitStack() as stack:
        settings = {
            "WEARLINE_MQTT_URL": f"mqtt://127.0.0.1:{broker.port}",
            "WEARLINE_MQTT_GROUP": "g",
        }
        # A database each, to show which replica took which message.
        replicas = [Server(f"sqlite:///{tmp_path}/{x}.db", environment=settings) for x in "xy"]
        for replica in map(stack.enter_context, replicas):
            replica.population()
            replica.asset()
        broker.await_subscribers(2)
        broker.send(range(40))
        eventually(lambda: sum(replica.age() for replica in replicas) == 40)
        assert all(replica.age() for replica in replicas)


def test_tls_and_credentials(sqlite_url, tmp_path, port):
    (certificate, key), passwords = self_signed(tmp_path), str(tmp_path / "users")
    rules = f"certfile {certificate}\nkeyfile {key}\npassword_file {passwords}"
    broker = Broker(tmp_path, port, rules)
    subprocess.run(["mosquitto_passwd", "-c", "-b", passwords, "plant", "p@ss"], check=True)
    settings = {"WEARLINE_MQTT_URL": f"mqtts://plant:p%40ss@127.0.0.1:{broker.port}"}
    with (
        broker,
        Server(sqlite_url, environment=settings | {"WEARLINE_MQTT_CA_FILE": certificate}) as server,
    ):
        server.population()
        server.asset()
        broker.await_subscribers(1)
        broker.send(
            range(3), auth={"username": "plant", "password": "p@ss"}, tls={"ca_certs": certificate}
        )
        assert eventually(lambda: server.age() == 3)
