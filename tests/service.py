"""The service as a test's client sees it: in this process, or as a real server."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime

import httpx
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.fleet.plant import Plant
from app.settings import Settings
from tests.shared_data import missing

BEARING_PATH = {
    "kind": "exponential",
    "signal": "vibration",
    "threshold": 0.025,
    "parameters": {
        "intercept_mean": -6.031,
        "intercept_variance": 0.3464,
        "drift_mean": 0.008061,
        "drift_variance": 1.0347e-5,
        "diffusion_variance": 0.007348,
    },
}
BEARING_SAMPLES = [
    {"age": age, "signals": {"vibration": value}}
    for age, value in zip(
        (2, 4, 6, 10, 50, 100), (0.0024, 0.0026, 0.0025, 0.0031, 0.0046, 0.0083), strict=True
    )
]


NOW = datetime(2026, 12, 23, 12, tzinfo=UTC).timestamp()


class Clock:
    """One that stands still until it is moved."""

    def __init__(self):
        self._now = NOW

    def __call__(self):
        return self._now

    def advance(self, seconds):
        self._now += seconds


def _no_constant(name):
    raise AssertionError(f"the answer holds {name}")


class Api:
    """Each call checks its status (any 2xx unless `expect` says) and returns the JSON."""

    def __init__(self, client, plant=None):
        self.client, self.plant = client, plant

    def call(self, method, path, body=None, expect=None, headers=None):
        sent = {"content": body} if isinstance(body, str | bytes) else {"json": body}
        response = self.client.request(method, path, headers=headers, **sent)
        assert response.status_code == expect if expect else response.is_success, response.text
        return response.json(parse_constant=_no_constant) if response.content else None

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.call("POST", path, body, **options)

    def put(self, path, body, **options):
        return self.call("PUT", path, body, **options)

    def patch(self, path, body, **options):
        return self.call("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.call("DELETE", path, **options)

    def population(self, name="p", weibull=None, path=None, **policy):
        """A population, with a known Weibull (shape, scale) or path model if given."""
        self.post("/populations", {"id": name, "policy": policy})
        if weibull:
            parameters = dict(zip(("shape", "scale"), weibull, strict=True))
            model = {"family": "weibull", "parameters": parameters}
            self.put(f"/populations/{name}/life-model", model)
        if path:
            self.put(f"/populations/{name}/degradation-model", path)

    def asset(self, name="a", population="p", **fields):
        return self.post("/assets", {"id": name, "population": population, **fields})

    def age(self, name="a"):
        return self.get(f"/assets/{name}")["age"]


def codes(answer):
    return [note["code"] for note in answer["notes"]]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def self_signed(folder):
    """The paths of a certificate for 127.0.0.1 and of its key."""
    if not shutil.which("openssl"):
        missing("openssl is not installed")
    certificate, key = str(folder / "certificate"), str(folder / "key")
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    return certificate, key


def eventually(check, seconds=60):
    """The first true result of `check`, for what the service does in the background."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)
    return result


def settle(api):
    """Wait for the refits."""
    eventually(lambda: all(job["state"] in ("done", "failed") for job in api.get("/jobs")), 300)


@contextmanager
def in_process(database_url, clock=time.time, **settings):
    plant = Plant.open(Settings(database_url=database_url, **{"worker": "thread"} | settings))
    plant.clock = clock
    with (
        closing(plant),
        TestClient(
            create_app(plant), base_url="http://127.0.0.1", client=("127.0.0.1", 50000)
        ) as client,
    ):
        yield Api(client, plant)


class Server(Api):
    """`wearline serve` or `wearline demo` in a process of its own, on a free loopback port."""

    def __init__(self, database_url, command="serve", environment=None, port=0, options=()):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("WEARLINE_")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "app", command, "--port", str(port), *options],
            env=inherited | {"WEARLINE_DATABASE_URL": database_url} | (environment or {}),
            stdout=subprocess.PIPE,
            text=True,
        )

    def __enter__(self):
        self.address = re.search(r"http://[\d.:]+", self.process.stdout.readline()).group()
        self.client = httpx.Client(base_url=self.address, timeout=120, trust_env=False)
        self.get("/readyz")
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()
