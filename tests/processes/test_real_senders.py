"""The real InfluxDB client, and a real Mosquitto that each test starts for itself."""

import subprocess
import warnings
from contextlib import ExitStack

import pytest

from tests.processes.programs import START, Broker
from tests.service import Server, eventually, self_signed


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
