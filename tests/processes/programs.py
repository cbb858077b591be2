"""Other makers' servers, which a test starts for itself on the loopback interface."""

import getpass
import json
import os
import shutil
import socket
import subprocess

from paho.mqtt import publish

from tests.service import eventually
from tests.shared_data import missing

START = 1_770_000_000


class Program:
    def __init__(self, port, name, *arguments):
        program = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
        if not program:
            missing(f"{name} is not installed")
        self.port, self.command = port, [program, *arguments]

    def __enter__(self):
        self.process = subprocess.Popen(self.command)
        eventually(self._listens)
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(20)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Broker(Program):
    def __init__(self, folder, port, extra="allow_anonymous true"):
        self.log, file = folder / "broker.log", folder / "broker.conf"
        file.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            f"log_dest file {self.log}\nlog_type subscribe\nlistener {port} 127.0.0.1\n{extra}\n"
        )
        super().__init__(port, "mosquitto", "-c", file)
        self.settings = {"WEARLINE_MQTT_URL": f"mqtt://127.0.0.1:{port}"}

    def await_subscribers(self, count, topic="wearline/#"):
        eventually(lambda: self.log.read_text().count(topic) >= count)

    def publish(self, topic, body, retain=False):
        publish.single(topic, body, 1, retain, "127.0.0.1", self.port)

    def send(self, numbers, **options):
        rows = [{"asset": "a", "time": START + number, "added": 1} for number in numbers]
        messages = [("wearline/plant", json.dumps(row), 1, False) for row in rows]
        publish.multiple(messages, "127.0.0.1", self.port, **options)
